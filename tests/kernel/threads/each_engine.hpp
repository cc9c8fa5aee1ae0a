#pragma once

#include <gtest/gtest.h>

#include "tests/kernel/toys.hpp"
#include "tests/refusal.hpp"

namespace tidewarp::test {

struct Variant {
  Engine engine;
  Optimism optimism;
};

/// Runs a test on each engine, with each kind of optimism. With two workers, LPs with even and odd
/// ids are on different ones.
class EachEngine : public testing::TestWithParam<Variant> {
 protected:
  static Options options() {
    return {.threads = GetParam().engine == Engine::sequential ? 1U : 2U,
            .engine = GetParam().engine,
            .partition = Partition::round_robin,
            .emulation = {.latency_ns = 5000},
            .optimism = GetParam().optimism};
  }

  Simulation sim_{options()};
};

}  // namespace tidewarp::test
