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

  /// The median of three real runs, or one alone if it takes seconds. One thread is sequential.
  [[nodiscard]] Report timed(unsigned threads) const;
  [[nodiscard]] Report emulated(unsigned workers, const Emulation& costs) const;
  [[nodiscard]] RunRecord diagnosed(Engine engine, unsigned threads,
                                    const Inspector& inspect = {}) const;
  /// The costs of a real run on two threads, or on one worker if there is only one core.
  [[nodiscard]] Emulation calibrated() const;

 private:
  [[nodiscard]] Options options_for(Engine engine, unsigned threads) const;
  [[nodiscard]] Report run(const Options& options, const Inspector& inspect = {}) const;

  Experiment experiment_;
  Options options_;
};

}  // namespace tidewarp::pages
