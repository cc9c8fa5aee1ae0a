#include "tests/kernel/random_models/whims.hpp"

#include <algorithm>
#include <set>

#include "steering/policy.hpp"

namespace tidewarp::test {
namespace {

using detail::Bet;
using detail::Plan;
using detail::Way;

std::size_t workers_of(const Plan& plan) {
  return std::max<std::size_t>(std::set(plan.partition.begin(), plan.partition.end()).size(), 1);
}

class WhimsicalPolicy final : public detail::Policy {
 public:
  WhimsicalPolicy(std::uint64_t seed, const Script& script, const detail::Setting& setting,
                  double event_seconds, Manoeuvres& counts)
      : dice_(mix(seed, 5)),
        script_(script),
        lps_(static_cast<std::uint32_t>(setting.lps.size())),
        may_bet_(!setting.lps.has_never_undone()),
        threads_(setting.options.threads),
        event_seconds_(event_seconds),
        counts_(counts),
        fickleness_(dice_.pick({1U, 2U, 8U})),
        next_{draw_plan(), event_seconds} {}

  detail::Directive next() override { return next_; }

  void learn(detail::Outcome outcome) override {
    const std::shared_ptr<const Plan> last = next_.plan;
    if (last->way == Way::windows) count_bet(last->bet, outcome);
    sound_stints_ = last->way == Way::windows && !outcome.lost ? sound_stints_ + 1 : 0;
    if (dice_.one_in(fickleness_) || !outcome.surprises.empty()) next_.plan = draw_plan();
    next_.seconds = event_seconds_ * dice_.pick({0, 3, 20, 100, 1000});
    next_.takes_survey = dice_.one_in(8);

    const Plan& plan = *next_.plan;
    if (plan.way != last->way) ++counts_.changes_of_way;
    if (workers_of(plan) < workers_of(*last)) ++counts_.parkings;
    if (workers_of(plan) > workers_of(*last)) ++counts_.wakings;
    if (sound_stints_ > 0 && plan.way == Way::windows && plan.partition != last->partition) {
      ++counts_.moves_within_an_epoch;
    }
  }

 private:
  void count_bet(const Bet& bet, const detail::Outcome& outcome) {
    if (outcome.lost) {
      if (script_.lookahead > 0 && !outcome.surprises.empty() && bet.span <= script_.lookahead) {
        ++counts_.broken_lookaheads;
      }
      if (sound_stints_ > 1) ++counts_.late_losses;
      return;
    }
    const std::uint64_t events = outcome.committed_events;
    (bet.groups == Bet::Groups::single_lps ? counts_.events_lp_by_lp : counts_.events_in_order) +=
        events;
    if (bet.tier_count > 1) counts_.events_in_tiers += events;
    if (bet.span == 0) counts_.events_by_generation += events;
  }

  std::shared_ptr<const Plan> draw_plan() {
    auto plan = std::make_shared<Plan>();
    plan->way = dice_.pick({Way::alone, Way::time_warp, Way::windows, Way::windows, Way::windows});
    if (plan->way == Way::alone) return plan;
    if (!may_bet_) plan->way = Way::time_warp;
    const unsigned workers = dice_.pick({1U, 2U, 1 + dice_.below(threads_), threads_});
    const bool in_runs = dice_.one_in(2);
    for (std::uint32_t lp = 0; lp < lps_; ++lp) {
      const unsigned place = in_runs ? lp * workers / lps_ : dice_.below(workers);
      plan->partition.push_back(static_cast<detail::WorkerId>(place));
    }
    plan->moves = dice_.one_in(2);
    if (plan->way == Way::windows) plan->bet = draw_bet();
    return plan;
  }

  Bet draw_bet() {
    const Time sound = script_.lookahead;
    Bet bet{.groups = dice_.pick({Bet::Groups::single_lps, Bet::Groups::workers}),
            .span = dice_.pick({sound, sound, sound, 0.0, 0.3, never}),
            .width = dice_.pick({0.0, 0.01, 1.0, 100.0}),
            .longest_epoch = event_seconds_ * dice_.pick({0, 30, 1'000'000})};
    if (dice_.one_in(2)) return bet;
    bet.tier_count = 2 + dice_.below(Bet::most_tiers - 1);
    const bool by_id = !dice_.one_in(4);
    for (std::uint32_t lp = 0; lp < lps_; ++lp) {
      const unsigned tier = by_id ? lp * bet.tier_count / lps_ : dice_.below(bet.tier_count);
      bet.tiers.push_back(static_cast<std::uint8_t>(tier));
    }
    return bet;
  }

  Dice dice_;
  const Script& script_;
  std::uint32_t lps_;
  bool may_bet_;
  unsigned threads_;
  double event_seconds_;
  Manoeuvres& counts_;
  unsigned fickleness_;
  detail::Directive next_;
  unsigned sound_stints_ = 0;
};

}  // namespace

Manoeuvres& Manoeuvres::operator+=(const Manoeuvres& other) {
  for (const auto count : {&Manoeuvres::changes_of_way, &Manoeuvres::parkings, &Manoeuvres::wakings,
                           &Manoeuvres::moves_within_an_epoch, &Manoeuvres::events_lp_by_lp,
                           &Manoeuvres::events_in_order, &Manoeuvres::events_in_tiers,
                           &Manoeuvres::events_by_generation, &Manoeuvres::broken_lookaheads,
                           &Manoeuvres::late_losses}) {
    this->*count += other.*count;
  }
  return *this;
}

Whims::Whims(std::uint64_t seed, const Script& script, double event_seconds, Manoeuvres& counts) {
  detail::policy_for_tests = [=, &script, &counts](const detail::Setting& setting) {
    return std::make_unique<WhimsicalPolicy>(seed, script, setting, event_seconds, counts);
  };
}

Whims::~Whims() { detail::policy_for_tests = nullptr; }

}  // namespace tidewarp::test
