#pragma once

#include <cstdint>
#include <cstdlib>
#include <functional>

#include <gtest/gtest.h>
#include <rapidcheck.h>

namespace tidewarp::container_tests {

/// Runs `property` on seeds and lengths from RapidCheck, which shrinks the length of a failure. The
/// master seed is fixed; RC_PARAMS="seed=N max_success=M" overrides it for a soak.
inline void check_seeded(int most_steps, const std::function<void(std::uint64_t, int)>& property) {
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread is running.
  setenv("RC_PARAMS", "seed=1 max_success=60", 0);
  EXPECT_TRUE(rc::check([&] {
    const auto seed = *rc::gen::noShrink(rc::gen::resize(100, rc::gen::arbitrary<std::uint64_t>()));
    property(seed, *rc::gen::inRange(1, most_steps));
  }));
}

}  // namespace tidewarp::container_tests
