#include "windows/windows.hpp"

#include <algorithm>

namespace tidewarp::detail {

WindowReport& WindowReport::operator+=(const WindowReport& other) {
  earliest = std::min(earliest, other.earliest);
  least_delay = std::min(least_delay, other.least_delay);
  tally += other.tally;
  lost |= other.lost;
  wish = std::max(wish, other.wish);
  return *this;
}

Windows::Windows(Team& team, const Roster& roster, const Bet& bet, std::uint64_t last_round)
    : team_(team),
      roster_(roster),
      bet_(bet),
      latest_(team.setting.options.diagnose ? team.setting.options.threads : 0),
      rounds_(roster.workers(), last_round),
      span_(bet.span),
      width_(bet.width) {}

void Windows::begin(const Stint& stint, const Opening& opening) {
  stint_ = stint;
  parked_ = Tally::of_parked(team_, roster_);
  opened_at_ = opening.seconds;
  windows_since_cut_ = 0;
  stint_seconds_ = stint.deadline - opened_at_;
  Window window{.gvt = opening.earliest, .epoch = team_.epochs, .tally = opening.tally};
  window.bounds.fill(opening.earliest);
  advance(window, false);
  rounds_.open(window);
}

void Windows::report(unsigned reporter) {
  if (!rounds_.count_off(reporter) || roster_.has_gateway()) return;
  open_next(after(take_sum(), conditions(), team_.wants_cut()));
}

WindowReport Windows::take_sum() {
  WindowReport sum = rounds_.sum(roster_.places, latest_);
  sum.tally += parked_;
  return sum;
}

Windows::Conditions Windows::conditions() const {
  return {team_.platform.seconds(), team_.budget_among(roster_.size())};
}

void Windows::open_next(const Window& window) {
  rounds_.open_next(window);
  team_.platform.announce_round();
}

Window Windows::after(const WindowReport& sum, const Conditions& conditions, bool wants_cut) {
  Window window = current();
  span_ = std::min(span_, sum.least_delay);
  if (sum.lost) {
    window.finished = window.lost = true;
    return window;
  }
  const double now = conditions.seconds;
  const double seconds = now - std::exchange(opened_at_, now);
  // While the later tiers catch up, or at the stint's end, a window says nothing of its width.
  const bool is_catching_up = bet_.tier_count > 1 && window.bounds[0] == window.bounds[1];
  if (!is_catching_up && window.bounds[0].time < stint_.end) {
    adapt_width(window, sum.tally.committed_events - window.tally.committed_events, seconds,
                conditions.budget);
  }
  window.gvt = std::max(window.gvt, sum.earliest);
  window.tally = sum.tally;
  window.clean = window.gvt >= window.bounds[0];

  const bool over =
      window.gvt.time >= stint_.end || now >= stint_.deadline || outdated() || wants_cut;
  window.finished = window.clean && over;
  if (window.finished) return window;
  // To drain the tiers costs many workers a window for each, so that must be rare.
  const bool may_drain = roster_.size() <= 2 || window.clean || is_catching_up ||
                         ++windows_since_cut_ > 32 * (bet_.tier_count - 1);
  if (window.clean) windows_since_cut_ = 0;
  const bool ends_epoch =
      (sum.wish == EpochWish::end && may_drain) || sum.wish == EpochWish::must_end;
  if (window.clean && ends_epoch) ++window.epoch;
  advance(window, !window.clean && (over || ends_epoch));
  return window;
}

/// A window should take some hundreds of microseconds: much longer than a round, and short for the
/// host, who waits on it. In a large model it may take longer, so that an LP's events come in rows.
void Windows::adapt_width(const Window& window, std::uint64_t events, double seconds,
                          std::size_t budget) {
  const std::size_t lps = bet_.groups == Bet::Groups::single_lps ? roster_.owners.size() : 0;
  const std::size_t workers =
      roster_.has_gateway() ? team_.setting.options.threads : roster_.size();
  const std::size_t few = 16 * workers;
  const bool has_room = window.tally.history_bytes / workers < budget / 8;
  double least = 2e-4;
  if (workers > 2) {
    stalls_.add_window(events, seconds);
    // Many workers stand idle while the tiers fill and drain, so a short stint has short windows.
    if (bet_.tier_count > 1) least = std::clamp(stint_seconds_ / 24 / bet_.tier_count, 5e-5, 2e-4);
    least = std::max(least, has_room ? stalls_.wanted_seconds() : 0);
  }
  if (seconds < least || events < few || (events < 2 * lps && seconds < 0.02)) {
    width_ = std::min(2 * std::max({width_, 1e-9 * window.gvt.time, 1e-30}), bet_.span);
  } else if (seconds > 5 * least && events > 4 * few && (events > 8 * lps || seconds > 0.08)) {
    width_ = std::min(width_, span_) / 2;
  }
}

/// Every event that runs is at or after GVT. So while no bound is more than the span past GVT, an
/// exposed message lands beyond them all.
void Windows::advance(Window& window, bool towards_cut) const {
  std::shift_right(window.bounds.begin(), window.bounds.begin() + bet_.tier_count, 1);
  Frontier& bound = window.bounds[0];
  if (bet_.tier_count > 1) bound = window.bounds[1];
  window.by_generation = span_ == 0;
  if (towards_cut) return;

  // The delays were measured as differences of rounded times.
  const Time span = span_ * (1 - 1e-6);
  const Time width = std::min(width_, span / bet_.tier_count);
  const Frontier wanted = window.by_generation
                              ? window.gvt.next_generation()
                              : std::min(std::max(window.gvt, bound).later_by(width),
                                         window.gvt.later_by(width * bet_.tier_count));
  bound = std::max(bound, std::min(wanted, Frontier{stint_.end, 0}));
}

}  // namespace tidewarp::detail
