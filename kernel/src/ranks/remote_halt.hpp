#pragma once

#include <string>

#include "run/setting.hpp"
#include "support/text.hpp"
#include "tidewarp/detail/wire.hpp"

namespace tidewarp::detail {

/// A halt as it goes to other ranks.
struct RemoteHalt {
  static RemoteHalt of(const Halt& halt, const LpTable& lps) {
    RemoteHalt remote{halt.lp, halt.time, halt.error != nullptr};
    if (!halt.error) return remote;
    remote.culprit = lps.describe(halt.lp);
    remote.text = exception_text(halt.error);
    remote.type = halt.error.__cxa_exception_type()->hash_code();
    return remote;
  }

  [[nodiscard]] Halt halt() const {
    return {lp, time, threw ? std::make_exception_ptr(RemoteError(text, type)) : nullptr, culprit};
  }

  LpId lp = no_lp;
  Time time = 0;
  bool threw = false;
  std::string culprit{};
  std::string text{};
  std::size_t type = 0;
};

}  // namespace tidewarp::detail
