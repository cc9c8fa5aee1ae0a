#pragma once

#include <cstdint>
#include <vector>

#include "team/team.hpp"

namespace tidewarp::detail {

/// Watches the traffic between a crew's workers, and has those that talk most put on one socket. It
/// looks again each time that the traffic has grown fourfold.
class Usher {
 public:
  /// `places` is the roster's.
  Usher(Team& team, std::vector<unsigned> places) : team_(team), places_(std::move(places)) {
    if (!team.platform.may_regroup(size())) return;
    before_ = traffic();
    messages_before_ = team.messages_between_workers();
    due_ = 64 * std::uint64_t{size()};
  }

  /// At a clean cut. True if workers have changed processors, and so need their memory moved.
  bool regroup() {
    if (due_ == 0) return false;
    const std::uint64_t messages = team_.messages_between_workers() - messages_before_;
    if (messages < due_) return false;
    due_ = 4 * messages;
    Seating::Traffic since = traffic();
    for (unsigned from = 0; from < size(); ++from) {
      for (unsigned to = 0; to < size(); ++to) since[from][to] -= before_[from][to];
    }
    team_.platform.charge_work(5e-9 * size() * size());
    return team_.platform.regroup(since);
  }

 private:
  [[nodiscard]] unsigned size() const { return static_cast<unsigned>(places_.size()); }
  [[nodiscard]] Seating::Traffic traffic() const {
    Seating::Traffic all(size());
    for (unsigned from = 0; from < size(); ++from) {
      for (const unsigned to : places_) all[from].push_back(team_.seat(places_[from]).traffic[to]);
    }
    return all;
  }

  Team& team_;
  std::vector<unsigned> places_;
  Seating::Traffic before_;
  std::uint64_t messages_before_ = 0;
  std::uint64_t due_ = 0;
};

}  // namespace tidewarp::detail
