#pragma once

#include <atomic>
#include <functional>
#include <optional>

#include "models/model.hpp"

namespace tidewarp::models {

/// How to run a model once.
struct Request {
  Options options{};
  std::optional<Time> end{};
  std::function<void(const TraceRow&)> trace{};
  std::function<void(const Progress&)> progress{};
  /// Polled during the run, which is interrupted once it is true.
  const std::atomic<bool>* interrupt = nullptr;
  /// Is shown each simulation that the model ran, just before it is destroyed.
  std::function<void(const Simulation&)> inspect{};
};

struct Result {
  Outcome outcome;
  /// Summed over the simulations that the model ran; the rest is the last one's.
  Report report;
  std::uint64_t digest = 0;
};

Result run_model(const Model& model, const Settings& settings, const Request& request);

}  // namespace tidewarp::models
