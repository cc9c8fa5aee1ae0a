#include <array>

#include "lp/prefetching.hpp"
#include "lp/scheduler.hpp"
#include "windows/sweep.hpp"

namespace tidewarp::detail {
namespace {

/// Its LPs may send to one another with any delay, since within a window it runs in rising order.
class OrderedSweep final : public Sweep {
 public:
  OrderedSweep(const LpTable& all, const Table<Lp*>& lps, unsigned tier, BareExecution& execution)
      : all_(all),
        tier_(tier),
        large_(outgrows_cache(lps.size(), lps.size())),
        execution_(execution),
        scheduler_(lps) {}

  void open(const Frontier& bound) override { bound_ = bound; }

  std::size_t run(std::size_t limit) override {
    std::size_t executed = 0;
    for (; executed < limit && !execution_.lost(); ++executed) {
      if (prompts_ > 0 && comes_first(prompt_[prompts_ - 1]->stamp)) {
        Event* const event = prompt_[--prompts_];
        execute(all_[event->target], execution_.tagged(event), false);
      } else if (has_event()) {
        Lp& lp = *scheduler_.winner();
        execute(lp, lp.pending.pop(), true);
      } else {
        break;
      }
    }
    if (executed > 0) latest_ = std::max(latest_, execution_.now());
    return executed;
  }

  void abandon() override {
    while (prompts_ > 0) {
      Event* const event = prompt_[--prompts_];
      push(all_[event->target], execution_.tagged(event));
    }
  }

  void push(Lp& lp, Pending entry) override { scheduler_.push(lp, entry); }

  [[nodiscard]] Frontier earliest(bool by_generation) override {
    return by_generation ? Frontier::before(scheduler_.stamp()) : Frontier{scheduler_.time(), 0};
  }

  [[nodiscard]] Time latest() const override { return latest_; }

 private:
  [[nodiscard]] bool has_event() const {
    return scheduler_.has_event_before(bound_.time) ||
           (bound_.step != 0 && bound_.is_after(scheduler_.stamp()));
  }
  [[nodiscard]] bool comes_first(const Stamp& stamp) const {
    return stamp.time < scheduler_.time() || stamp < scheduler_.stamp();
  }

  /// The LP's own pending set comes first, since the scheduler holds a stale time for it.
  [[gnu::always_inline]] void execute(Lp& lp, Pending entry, bool changed) {
    changed |= execution_.execute(lp, entry, [&](Event* sent) {
      const bool own = sent->target == execution_.running_lp();
      if (!own && !execution_.stays_in(tier_, *sent)) {
        execution_.note_if_exposed(tier_, *sent);
        execution_.send_away(sent);
        return;
      }
      if (!own) check_order(*sent);
      if (sent->stamp.time == entry.time() && hold_prompt(sent)) return;
      if (own) {
        lp.pending.push(execution_.tagged(sent));
        changed = true;
      } else {
        for_others_.push_back(sent);
      }
    });
    if (changed) {
      scheduler_.update(lp);
      if (large_) prefetcher_.advance(scheduler_, lp);
    }
    for (Event* sent : for_others_) push(all_[sent->target], execution_.tagged(sent));
    for_others_.clear();
  }

  /// A tie with what ran in this window is in order. What ran in one before may be later, if the
  /// message descends from one that came late.
  void check_order(const Event& sent) {
    const Lp& target = all_[sent.target];
    if (sent.stamp.time != target.last_time || target.last_run != execution_.round()) {
      execution_.check_arrival(target, sent.stamp, bound_);
    }
  }

  /// An event sent with no delay mostly runs next, and then skips the scheduler.
  bool hold_prompt(Event* sent) {
    if (prompts_ == prompt_.size() || !bound_.is_after(sent->stamp)) return false;
    std::size_t place = prompts_++;
    for (; place > 0 && tie_less(prompt_[place - 1]->stamp, sent->stamp); --place) {
      prompt_[place] = prompt_[place - 1];
    }
    prompt_[place] = sent;
    return true;
  }

  const LpTable& all_;
  unsigned tier_;
  bool large_;
  BareExecution& execution_;
  Scheduler scheduler_;
  Frontier bound_;
  std::size_t prompts_ = 0;
  std::array<Event*, 6> prompt_{};  // The earliest last.
  Table<Event*> for_others_;
  RunPrefetcher prefetcher_;
  Time latest_ = 0;
};

}  // namespace

std::unique_ptr<Sweep> make_ordered_sweep(const LpTable& all, const Table<Lp*>& lps, unsigned tier,
                                          BareExecution& execution) {
  return std::make_unique<OrderedSweep>(all, lps, tier, execution);
}

}  // namespace tidewarp::detail
