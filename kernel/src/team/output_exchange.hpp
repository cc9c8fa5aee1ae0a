#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "run/supervisor.hpp"
#include "stamp/path.hpp"

namespace tidewarp::detail {

/// An emitted record, with the event that it waits for.
struct StampedOutput {
  PortableStamp stamp;
  LpId lp;
  std::uint64_t record;  // By which its worker knows the event.
  Emitted emitted;
};

/// Takes committed output from the workers to the host, in global order and with no lock.
///
/// When a GVT round opens, each worker puts what the new GVT commits in its tray for that round,
/// before it reports. When the next opens, all those trays are full, and the first worker empties
/// them before it reports. So two trays a worker suffice, and a slow host holds the run back.
class OutputExchange {
 public:
  OutputExchange(unsigned workers, Supervisor& supervisor)
      : trays_(workers), supervisor_(supervisor) {}

  std::vector<StampedOutput>& tray(unsigned worker, std::uint64_t round) {
    return trays_[worker].of_parity[round % 2];
  }

  void hand_over(std::uint64_t round);

 private:
  struct alignas(64) Trays {
    std::array<std::vector<StampedOutput>, 2> of_parity;
  };

  std::vector<Trays> trays_;
  std::vector<StampedOutput*> order_;
  Supervisor& supervisor_;
};

}  // namespace tidewarp::detail
