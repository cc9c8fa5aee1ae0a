#pragma once

#include <cstdlib>
#include <memory>
#include <vector>

#include "diagnosis/recorders.hpp"
#include "host/engine.hpp"
#include "lp/partition.hpp"
#include "time_warp/gvt.hpp"
#include "time_warp/output_exchange.hpp"
#include "time_warp/platform.hpp"

namespace tidewarp::detail {

/// What the workers of one simulation share. Only those that host an LP exist, and they are
/// numbered from 0 without gaps; `places` has the numbers that the user knows them by.
struct Team {
  Team(const Setting& given, Platform& runs_on);

  [[nodiscard]] unsigned size() const { return static_cast<unsigned>(places.size()); }

  Setting setting;
  Platform& platform;
  std::vector<WorkerId> owners;
  std::vector<unsigned> places;
  /// By LP. Zeroed by the system, so that the pages of LPs that never roll back cost no memory.
  std::unique_ptr<Statistics[], void (*)(void*)> rollbacks;
  OutputExchange outputs;
  Gvt gvt;
  Timeline timeline;  // Kept by the first worker.
};

}  // namespace tidewarp::detail
