#include "lp/prefetching.hpp"
#include "windows/agenda.hpp"
#include "windows/sweep.hpp"

namespace tidewarp::detail {
namespace {

/// Compares stamps only within an LP, and knows which LPs come next, so that it can load them ahead.
class LpSweep final : public Sweep {
 public:
  LpSweep(const LpTable& all, std::vector<Lp*> lps, unsigned tier, BareExecution& execution)
      : all_(all), lps_(std::move(lps)), tier_(tier), execution_(execution), agenda_(lps_.size()) {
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
      load_ahead();
      Lp& lp = *lps_[due_[next_]];
      for (; !lp.pending.empty() && bound_.is_after(lp.pending.top()); ++executed) {
        if (executed == limit || execution_.lost()) return executed;
        execute(lp);
      }
      latest_ = std::max(latest_, lp.last_time);
      agenda_.set(due_[next_], lp.next_time());
      if (local_.size() >= 48) deliver_local();
    }
    deliver_local();
    agenda_.settle();
    return executed;
  }

  void abandon() override { deliver_local(); }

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
  /// One link of the chain at a time: the LP, its pending set, its event.
  void load_ahead() const {
    if (next_ + 9 < due_.size()) {
      const Lp& lp = *lps_[due_[next_ + 9]];
      prefetch_lp(lp);
      if (lp_lines_beyond_) prefetch(&lp, 3);
    }
    if (next_ + 6 < due_.size()) prefetch_pending(*lps_[due_[next_ + 6]]);
    if (next_ + 3 < due_.size()) prefetch(lps_[due_[next_ + 3]]->pending.top().event());
  }

  [[gnu::always_inline]] void execute(Lp& lp) {
    execution_.execute(lp, lp.pending.pop(), [&](Event* sent) {
      if (sent->target == execution_.running_lp()) {
        lp.pending.push(execution_.tagged(sent));
      } else if (execution_.stays_in(tier_, *sent)) {
        execution_.note_exposed(*sent);
        prefetch(static_cast<const void*>(&all_.all()[index(sent->target)]));
        local_.push_back(sent);
      } else {
        execution_.send_away(tier_, sent);
      }
    });
  }

  /// Many at once, so that their misses overlap.
  void deliver_local() {
    prefetch_targets(local_, all_);
    for (Event* event : local_) {
      Lp& lp = all_[event->target];
      execution_.check_arrival(lp, event->stamp, bound_);
      push(lp, execution_.tagged(event));
    }
    local_.clear();
  }

  const LpTable& all_;
  std::vector<Lp*> lps_;
  unsigned tier_;
  bool lp_lines_beyond_ = !lps_.empty() && lps_.front()->type->size > SmallState::unit;
  BareExecution& execution_;
  Agenda agenda_;
  Frontier bound_;
  std::span<const std::uint32_t> due_;
  std::size_t next_ = 0;
  std::vector<Event*> local_;
  Time latest_ = 0;
};

}  // namespace

std::unique_ptr<Sweep> make_lp_sweep(const LpTable& all, std::vector<Lp*> lps, unsigned tier,
                                     BareExecution& execution) {
  return std::make_unique<LpSweep>(all, std::move(lps), tier, execution);
}

}  // namespace tidewarp::detail
