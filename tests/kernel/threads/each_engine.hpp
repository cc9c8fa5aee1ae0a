#pragma once

#include <gtest/gtest.h>

#include "tests/kernel/toys.hpp"
#include "tests/refusal.hpp"

namespace tidewarp::test {

/// Runs a test on each engine. With two workers, LPs with even and odd ids are on different ones.
class EachEngine : public testing::TestWithParam<Engine> {
 protected:
  static Options options() {
    return {.threads = GetParam() == Engine::sequential ? 1U : 2U,
            .engine = GetParam(),
            .partition = Partition::round_robin,
            .emulation = {.latency_ns = 5000}};
  }

  Simulation sim_{options()};
};

}  // namespace tidewarp::test
