#pragma once

#include <memory>
#include <string>

#include "tools/app/host/host.hpp"
#include "tools/app/verify/event_log.hpp"

namespace tidewarp::program {

struct Verdict {
  /// False if an interruption left nothing to compare.
  bool checked = false;
  /// Empty if the two runs agree.
  std::string difference{};
};

/// Holds one run to the sequential engine. It records that very run's events, since a fault that
/// depends on the schedule might not come again.
class Verifier {
 public:
  Verifier();
  Verifier(const Verifier&) = delete;
  Verifier& operator=(const Verifier&) = delete;
  ~Verifier() = default;

  /// Must observe the run that is to be verified.
  [[nodiscard]] Observer* recorder() const { return recorder_.get(); }
  /// Runs the model sequentially, and compares that with the recorded run, which gave `result`.
  [[nodiscard]] Verdict compare(const app::Model& model, const app::Settings& settings,
                                Request request, const Result& result) const;

 private:
  EventLog log_;
  std::unique_ptr<Observer> recorder_;
};

}  // namespace tidewarp::program
