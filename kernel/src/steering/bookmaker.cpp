#include "steering/bookmaker.hpp"

#include <algorithm>

namespace tidewarp::detail {
namespace {

class Bookmaker {
 public:
  Bookmaker(const LpTable& lps, const Profile& profile, const Table<WorkerId>& partition)
      : lps_(lps), profile_(profile), partition_(partition) {}

  /// With tiers so that no message with a delay below `least` is exposed, if that can be done.
  [[nodiscard]] std::optional<Bet> bet_on(Bet::Groups groups, Time least) const {
    Bet bet{.groups = groups, .tiers = Table<std::uint8_t>(lps_.size())};
    // A cautious LP is known to be sent to, though perhaps too seldom for a survey to see.
    for (std::size_t i = 0; i < lps_.size(); ++i) bet.tiers[i] = lps_.placement(i).cautious ? 1 : 0;
    if (least > 0 && !raise_tiers(bet, least)) return std::nullopt;
    bet.tier_count = std::ranges::max(bet.tiers) + 1U;
    profile_.for_each_recent_link([&](const Link& link) {
      if (link.delay >= bet.span) return;
      const unsigned from = bet.tier_of(link.from);
      const unsigned to = bet.tier_of(link.to);
      if (to < from || (to == from && apart(bet, link))) bet.span = link.delay;
    });
    return bet;
  }

  [[nodiscard]] double events_in_window(const std::optional<Bet>& bet) const {
    if (!bet) return 0;
    return bet->span == never ? never : profile_.events_in_window(bet->span / bet->tier_count);
  }

 private:
  [[nodiscard]] bool apart(const Bet& bet, const Link& link) const {
    return bet.groups == Bet::Groups::single_lps ||
           partition_[index(link.from)] != partition_[index(link.to)];
  }

  /// False if such messages go round between groups, or pass through too many.
  bool raise_tiers(Bet& bet, Time least) const {
    for (int pass = 0; pass < 32; ++pass) {
      unsigned highest = 0;
      profile_.for_each_recent_link([&](const Link& link) {
        if (link.delay >= least || highest >= Bet::most_tiers) return;
        const unsigned needed = bet.tiers[index(link.from)] + (apart(bet, link) ? 1U : 0U);
        std::uint8_t& tier = bet.tiers[index(link.to)];
        if (tier >= needed) return;
        tier = static_cast<std::uint8_t>(needed);
        highest = std::max(highest, needed);
      });
      if (highest == 0) return true;
      if (highest >= Bet::most_tiers) return false;
    }
    return false;
  }

  const LpTable& lps_;
  const Profile& profile_;
  const Table<WorkerId>& partition_;
};

}  // namespace

std::optional<Bet> find_bet(const LpTable& lps, const Profile& profile,
                            const Table<WorkerId>& partition, unsigned workers,
                            double fewest_events, bool wary) {
  const Bookmaker bookmaker(lps, profile, partition);
  const double ample = 8 * fewest_events;
  const Time least = std::max(profile.time_for(ample), std::numeric_limits<Time>::min());

  // From the cheapest for an event to the dearest, each of which must have far fuller windows.
  std::optional<Bet> best = bookmaker.bet_on(Bet::Groups::single_lps, 0);
  double events = bookmaker.events_in_window(best);
  const auto consider = [&](Bet::Groups groups, Time at_least) {
    if (events >= (wary ? 1 : 3) * fewest_events) return;
    std::optional<Bet> bet = bookmaker.bet_on(groups, at_least);
    const double its_events = bookmaker.events_in_window(bet);
    if (its_events < 3 * events) return;
    best = std::move(bet);
    events = its_events;
  };
  // A lone worker in order is the event list, with copies on top.
  if (workers > 1) {
    consider(Bet::Groups::workers, 0);
    consider(Bet::Groups::workers, least);
  }
  if (events < fewest_events) return std::nullopt;
  best->width = profile.time_for(ample);
  return best;
}

}  // namespace tidewarp::detail
