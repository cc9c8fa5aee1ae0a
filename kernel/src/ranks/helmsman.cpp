#include "ranks/helmsman.hpp"

#include <algorithm>

#include "placement/profile.hpp"

namespace tidewarp::detail {

Soundings Soundings::of(Survey survey, const Layout& layout) {
  sort_by_time(survey);
  Soundings found{.samples = survey.samples.size(), .generations = count_windows(survey, 0)};
  for (const Survey::Sample& sample : survey.samples) found.nanoseconds += sample.nanoseconds;
  for (const Link& link : survey.links) {
    found.least_between_lps = std::min(found.least_between_lps, link.delay);
    if (layout.homes()[index(link.from)] != layout.homes()[index(link.to)])
      found.least_between_workers = std::min(found.least_between_workers, link.delay);
  }
  return found;
}

Soundings Soundings::of(std::span<const Soundings> ranks) {
  Soundings sum;
  for (const Soundings& own : ranks) sum += own;
  sum.generations = std::ranges::max(ranks, {}, &Soundings::generations).generations;
  return sum;
}

Soundings& Soundings::operator+=(const Soundings& other) {
  least_between_lps = std::min(least_between_lps, other.least_between_lps);
  least_between_workers = std::min(least_between_workers, other.least_between_workers);
  samples += other.samples;
  nanoseconds += other.nanoseconds;
  generations += other.generations;
  return *this;
}

/// A lost bet would run events again, and a small budget has no room for an epoch.
bool Helmsman::may_bet() const {
  const Options& options = setting_.options;
  return options.optimism == Optimism::automatic && !setting_.lps.has_never_undone() &&
         (options.max_memory == 0 || options.max_memory / options.threads >= 1U << 18U);
}

/// In a window: ten microseconds of events for each worker.
double Helmsman::fewest_events() const {
  if (reckless_for_tests) return 0;
  const double event_ns = soundings_.nanoseconds / static_cast<double>(soundings_.samples + 1);
  return std::clamp(1e4 / (event_ns + 1), 8.0, 200.0) * setting_.options.threads;
}

/// The cheapest for an event whose windows would be full enough.
std::optional<Bet> Helmsman::find_bet() const {
  const auto samples = static_cast<double>(soundings_.samples);
  if (soundings_.nanoseconds >= 2e4 * samples)
    return std::nullopt;  // History is cheap beside them.
  const Time least = surveyed_.span * fewest_events() / static_cast<double>(surveyed_.events);
  if (soundings_.least_between_lps > least)
    return Bet{Bet::Groups::single_lps, soundings_.least_between_lps, 8 * least};
  if (soundings_.least_between_workers > least)
    return Bet{Bet::Groups::workers, soundings_.least_between_workers, 8 * least};
  if (samples > fewest_events() * static_cast<double>(soundings_.generations))
    return Bet{Bet::Groups::single_lps, 0, 8 * least};
  return std::nullopt;
}

Helmsman::Order Helmsman::next() const {
  if (!may_bet()) return {};
  if (bet_) return {&*bet_, reckless_for_tests ? 1e-4 : 0.5};
  return wait_left_ > 0 ? Order{nullptr, wait_left_}
                        : Order{nullptr, reckless_for_tests ? 0 : 1e-3, true};
}

void Helmsman::learn_of_time_warp(const Progress& progress,
                                  const std::optional<Soundings>& soundings) {
  wait_left_ -= progress.seconds;
  if (!soundings) return;
  soundings_ += *soundings;
  surveyed_ = {surveyed_.seconds + progress.seconds, surveyed_.span + progress.span,
               surveyed_.events + progress.events};
  if (static_cast<double>(surveyed_.events) < 5 * fewest_events() || surveyed_.span == 0) {
    // One that never leaves its instant would be surveyed for ever.
    if (surveyed_.seconds > patience_) wait_a_while(surveyed_.seconds);
    return;
  }
  bet_ = find_bet();
  if (!bet_) wait_a_while(surveyed_.seconds);
}

void Helmsman::learn_of_windows(const Progress& progress, std::uint64_t windows, Time least_delay,
                                bool has_failed) {
  const bool are_thin = windows > 16 && 4 * static_cast<double>(progress.events) <
                                            fewest_events() * static_cast<double>(windows);
  if (!bet_ || !(has_failed || are_thin || least_delay < never)) return;
  wait_a_while(has_failed ? std::min(progress.seconds, bet_->longest_epoch) : 0);
  // The next bet allows for it.
  soundings_.least_between_lps = least_delay;
  if (bet_->groups == Bet::Groups::workers) soundings_.least_between_workers = least_delay;
  bet_.reset();
}

void Helmsman::wait_a_while(double wasted_seconds) {
  patience_ = std::max(2 * patience_, 8 * wasted_seconds);
  wait_left_ = reckless_for_tests ? 0 : patience_;
  soundings_ = {};
  surveyed_ = {};
}

}  // namespace tidewarp::detail
