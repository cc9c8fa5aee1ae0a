#pragma once

#include <string>
#include <variant>
#include <vector>

#include "time_warp/gvt.hpp"
#include "windows/windows.hpp"

namespace tidewarp::detail {

/// What one rank says in a poll.
struct Ballot {
  std::variant<GvtReport, WindowReport> report{};
  /// In a round: it wants the stint to end. In a pass that settles one: something has moved.
  bool stirs = false;
  /// All choose the next window by the first rank's.
  Windows::Conditions conditions{};
  std::vector<Time> latest{};  // Of its workers, for a diagnosis.
  std::string failure{};
  std::vector<std::uint32_t> batches_sent{};
};

}  // namespace tidewarp::detail
