#include "lp/prefetching.hpp"
#include "windows/agenda.hpp"
#include "windows/sweep.hpp"

namespace tidewarp::detail {
namespace {

/// Compares stamps only within an LP, and knows which LPs come next, so that it can load them
/// ahead.
class LpSweep final : public Sweep {
 public:
  LpSweep(const LpTable& all, const Table<Lp*>& lps, unsigned tier, BareExecution& execution)
      : all_(all), lps_(lps), tier_(tier), execution_(execution), agenda_(lps_.size()) {
    for (std::uint32_t slot = 0; slot < lps_.size(); ++slot) {
      lps_[slot]->leaf = slot;
      agenda_.lower(slot, lps_[slot]->next_time());
    }
  }

  void open(const Frontier& bound) override {
    bound_ = bound;
    due_ = agenda_.due_by(bound.last_time());
    next_ = 0;
  }

  std::size_t run(std::size_t limit) override {
    std::size_t executed = 0;
    for (; next_ < due_.size(); ++next_) {
      if (next_ % burst == 0) load_ahead();
      Lp& lp = *lps_[due_[next_]];
      while (prompt_ != nullptr || (!lp.pending.empty() && bound_.is_after(lp.pending.top()))) {
        if (executed == limit || execution_.lost()) return executed;
        execute(lp, take_next(lp));
        ++executed;
      }
      latest_ = std::max(latest_, lp.last_time);
      agenda_.set(due_[next_], lp.next_time());
      if (sent_.size() >= 48) deliver_sent();
    }
    deliver_sent();
    agenda_.settle();
    return executed;
  }

  void abandon() override {
    if (prompt_ != nullptr) sent_.push_back(std::exchange(prompt_, nullptr));
    deliver_sent();
  }

  void push(Lp& lp, Pending entry) override {
    lp.pending.push(entry);
    agenda_.lower(lp.leaf, entry.time());
  }

  [[nodiscard]] Frontier earliest(bool by_generation) override {
    const Time time = agenda_.earliest();
    if (!by_generation || time == never) return {time, 0};
    Frontier first;
    for (const std::uint32_t slot : agenda_.due_by(time)) {
      first = std::min(first, Frontier::before(lps_[slot]->next_stamp()));
    }
    return first;
  }

  [[nodiscard]] Time latest() const override { return latest_; }

 private:
  static constexpr std::size_t burst = 8;

  /// One link of the chain at a time: the LP, its pending set, its events. Each goes in a burst,
  /// since a prefetch that misses the TLB holds up all that follows, but for other such misses.
  [[gnu::noinline]] void load_ahead() const {
    const auto in_burst = [&](std::size_t ahead, auto load) {
      const std::size_t first = next_ + ahead * burst;
      for (std::size_t i = first; i < std::min(first + burst, due_.size()); ++i)
        load(*lps_[due_[i]]);
    };
    in_burst(3, prefetch_lp);
    in_burst(2, prefetch_pending);
    in_burst(1, [&](const Lp& lp) {
      // In a small model the later ones are near enough to be fetched one event ahead.
      lps_.size() >= 16'384 ? prefetch_events(lp, bound_.time) : prefetch(lp.pending.top().event());
    });
    in_burst(0, prefetch_state);
  }

  Pending take_next(Lp& lp) {
    if (prompt_ != nullptr &&
        (lp.next_time() > prompt_->stamp.time || tie_less(prompt_->stamp, lp.next_stamp()))) {
      return execution_.tagged(std::exchange(prompt_, nullptr));
    }
    const Pending entry = lp.pending.pop();
    if (!lp.pending.empty()) prefetch(lp.pending.top().event());
    return entry;
  }

  [[gnu::always_inline]] void execute(Lp& lp, Pending entry) {
    execution_.execute(lp, entry, [&](Event* sent) {
      if (sent->target == execution_.running_lp()) {
        if (sent->stamp.time == entry.time() && prompt_ == nullptr &&
            bound_.is_after(sent->stamp)) {
          prompt_ = sent;
          return;
        }
        lp.pending.push(execution_.tagged(sent));
      } else {
        execution_.note_if_exposed(tier_, *sent);
        sent_.push_back(sent);
      }
    });
  }

  /// Many at once, so that their misses overlap.
  void deliver_sent() {
    local_.clear();
    for (Event* event : sent_) {
      if (execution_.stays_in(tier_, *event)) {
        prefetch(static_cast<const void*>(&all_.all()[index(event->target)]));
        local_.push_back(event);
      } else {
        execution_.send_away(event);
      }
    }
    sent_.clear();
    prefetch_targets(local_, all_);
    for (Event* event : local_) {
      Lp& lp = all_[event->target];
      execution_.check_arrival(lp, event->stamp, bound_);
      push(lp, execution_.tagged(event));
    }
  }

  const LpTable& all_;
  std::span<Lp* const> lps_;
  unsigned tier_;
  BareExecution& execution_;
  Agenda agenda_;
  Frontier bound_;
  std::span<const std::uint32_t> due_;
  std::size_t next_ = 0;
  Event* prompt_ = nullptr;  // Sent by the LP to itself with no delay, so likely to run next.
  Table<Event*> sent_;       // To other LPs.
  Table<Event*> local_;
  Time latest_ = 0;
};

}  // namespace

std::unique_ptr<Sweep> make_lp_sweep(const LpTable& all, const Table<Lp*>& lps, unsigned tier,
                                     BareExecution& execution) {
  return std::make_unique<LpSweep>(all, lps, tier, execution);
}

}  // namespace tidewarp::detail
