#pragma once

#include <memory>
#include <span>
#include <vector>

#include "team/platform.hpp"
#include "tidewarp/detail/wire.hpp"

namespace tidewarp::detail {

/// The ranks that one process runs: one on real threads, or all of an emulation.
class Site {
 public:
  struct Place {
    std::unique_ptr<Platform> platform;
    std::shared_ptr<Wire> wire;
  };

  Site() = default;
  Site(const Site&) = delete;
  Site& operator=(const Site&) = delete;
  virtual ~Site() = default;

  /// As `Platform::drive`, with the workers of each place.
  virtual void drive(std::span<const std::vector<Stepper*>> workers) = 0;
  /// Between two looks at the wire, by a worker that has had nothing to do for so many. Gives the
  /// `patience_ns` for its step.
  virtual double rest(std::uint64_t idle_looks) = 0;
  /// The same, outside a stint.
  virtual void wait(std::uint64_t idle_looks) = 0;

  std::vector<Place> places;
};

/// How a real thread waits for another rank: it spins, then yields, then sleeps.
void pause_after(std::uint64_t idle_looks);

}  // namespace tidewarp::detail
