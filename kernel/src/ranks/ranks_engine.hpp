#pragma once

#include <memory>

#include "bytes/share_map.hpp"
#include "ranks/layout.hpp"
#include "ranks/site.hpp"
#include "run/engine.hpp"

namespace tidewarp::detail {

/// Time Warp, or windows, over ranks. All of them must call `take_on`, `accept` and `run` alike.
std::unique_ptr<EngineBase> make_ranks_engine(const Setting& setting, const Layout& layout,
                                              const std::vector<Share>& shared,
                                              std::unique_ptr<Site> site);

}  // namespace tidewarp::detail
