#pragma once

#include "ranks/agreement.hpp"
#include "ranks/mirror.hpp"

namespace tidewarp::detail {

/// A simulation's dealings with the hosts of the other ranks.
struct Job {
  Job(const Setting& setting, const Layout& layout)
      : wire(*setting.options.ranks), agreement(setting, layout), mirror(setting, layout) {}

  Wire& wire;
  Agreement agreement;
  Mirror mirror;
};

}  // namespace tidewarp::detail
