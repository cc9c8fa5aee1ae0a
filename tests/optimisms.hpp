#pragma once

#include <array>

#include "tidewarp/options.hpp"

namespace tidewarp::test {

/// A short automatic run may never leave its lone worker, so only plain is sure to test Time Warp.
inline constexpr std::array optimisms = {Optimism::plain, Optimism::automatic};

}  // namespace tidewarp::test
