#pragma once

#include <stdexcept>
#include <utility>

#include "tidewarp/scaling.hpp"
#include "tools/app/report/run_record.hpp"

namespace tidewarp::pages {

/// The cores that this process may use.
unsigned usable_cores();

/// A trial did not run to its end, so it measured nothing.
class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("interrupted") {}
};

/// The runs of one experiment that an estimate is made of. Each may throw `Interrupted`.
class Trials {
 public:
  Trials(Experiment experiment, Options options)
      : experiment_(std::move(experiment)), options_(std::move(options)) {}

  [[nodiscard]] bool is_governed() const { return options_.optimism == Optimism::automatic; }

  /// One thread is sequential.
  [[nodiscard]] Report real(unsigned threads) const;
  /// The median of three real runs, or one alone if it takes seconds.
  [[nodiscard]] Report timed(unsigned threads) const;
  [[nodiscard]] Report emulated(unsigned workers, const Emulation& costs) const;
  [[nodiscard]] RunRecord diagnosed(Engine engine, unsigned threads,
                                    const Inspector& inspect = {}) const;
  /// Of one run of plain Time Warp on two threads, or on one if there is only one core. Those that
  /// it cannot measure, such as the sockets, are the options'.
  [[nodiscard]] Emulation time_warp_costs() const;

 private:
  [[nodiscard]] Options options_for(Engine engine, unsigned threads) const;
  [[nodiscard]] Report run(const Options& options, const Inspector& inspect = {}) const;

  Experiment experiment_;
  Options options_;
};

}  // namespace tidewarp::pages
