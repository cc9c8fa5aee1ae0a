#pragma once

// What the four styles of `queue-lines` share.

#include <cstddef>
#include <cstdint>

#include "models/devs/queueing.hpp"
#include "models/interface.hpp"

namespace tidewarp::models::queue_lines {

using queueing::Job;

inline constexpr Time mean_gap = 1.0;
inline constexpr Time mean_service = 0.8;

/// In DEVS, line i has the ranks from `parts * i` on, in this order.
enum Part : std::size_t { generator_part, buffer_part, processor_part, transducer_part, parts };

/// Every style draws its gaps and services from the streams that the atomics have.
inline Random stream_of(std::uint64_t seed, std::size_t line, Part part) {
  return Random(seed, devs::first_stream + parts * line + part);
}

/// What a transducer has seen.
struct Totals {
  std::uint64_t jobs = 0;
  std::uint64_t id_sum = 0;

  void count(Job job) {
    ++jobs;
    id_sum += job;
  }
  void add(const Totals& other) {
    jobs += other.jobs;
    id_sum += other.id_sum;
  }
  [[nodiscard]] Results results() const { return {{"jobs", jobs}, {"id_sum", id_sum}}; }
};

/// The styles that are written straight on the event list. Their trace is the transducers' `jobs`.
Totals run_functions(std::size_t lines, Work work, Run& run);
Totals run_objects(std::size_t lines, Work work, Run& run);

}  // namespace tidewarp::models::queue_lines
