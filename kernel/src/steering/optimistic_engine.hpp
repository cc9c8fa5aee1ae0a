#pragma once

#include <memory>

#include "run/engine.hpp"
#include "team/platform.hpp"

namespace tidewarp::detail {

std::unique_ptr<EngineBase> make_optimistic_engine(const Setting& setting,
                                                   std::unique_ptr<Platform> platform);

}  // namespace tidewarp::detail
