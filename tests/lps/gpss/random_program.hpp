#pragma once

#include <cstdint>
#include <string>

namespace tidewarp::test {

enum class Times {
  random,           ///< Drawn, whole or zero, so that there are ties too.
  fixed_and_apart,  ///< Nothing is drawn, and no two segments have an event at one time.
};

/// A program of several segments that share entities and use most kinds of block. It always ends.
std::string random_program(std::uint64_t seed, Times times);

}  // namespace tidewarp::test
