#include <optional>

#include "run/backlog.hpp"
#include "run/engine.hpp"
#include "sequential/event_list.hpp"
#include "support/clock.hpp"

namespace tidewarp::detail {
namespace {

/// The reference: one event list, from the first event to the last.
class SequentialEngine final : public EngineBase {
 public:
  explicit SequentialEngine(const Setting& setting)
      : setting_(setting),
        supervisor_(setting.supervisor),
        executor_(setting.lps, setting.options, supervisor_.observed()),
        critical_path_(setting.options.diagnose ? std::make_unique<CriticalPath>(setting.lps)
                                                : nullptr) {}

  void take_on(Pool<Event>& events) override {
    executor_.frame().events.swap(events);
    if (critical_path_) critical_path_->grow_to(setting_.lps.size());
    const std::int64_t backlog = may_be_mid_instant_ ? backlog_at(setting_.lps, time_before_) : 0;
    list_ = std::make_unique<EventList>(setting_, executor_, critical_path_.get(), backlog);
  }

  void let_go(Pool<Event>& events) override {
    committed_before_ = committed();
    time_before_ = last_time();
    may_be_mid_instant_ = list_->next_time() == time_before_;
    list_->dissolve();
    list_.reset();
    executor_.frame().events.swap(events);
  }

  void accept(const Event& event) override { list_->accept(event); }

  std::optional<Halt> run(Time end) override {
    executor_.refresh();
    Stride stride;
    for (double before = real_seconds(); list_->run(end, stride.events());) {
      supervisor_.show({last_time(), committed(), committed()});
      const double after = real_seconds();
      stride.took(after - std::exchange(before, after));
    }
    return list_->take_halt();
  }

  [[nodiscard]] Time next_time() const override { return list_->next_time(); }
  [[nodiscard]] Time last_time() const override {
    return std::max(time_before_, list_ ? list_->last_time() : 0);
  }
  void for_each_loose_event(const std::function<void(const Event&)>& visit) const override {
    if (list_) list_->for_each_loose_event(visit);
  }
  [[nodiscard]] unsigned worker_of(LpId /*lp*/) const override { return 0; }
  void count(Report& report) const override {
    report.workers[0].committed_events = report.events_without_history = committed();
  }
  [[nodiscard]] Statistics rollbacks_of(LpId /*lp*/) const override { return {}; }
  [[nodiscard]] Diagnosis diagnosis() const override {
    return {.critical_path_events = critical_path_->length(),
            .extra_ns = critical_path_->times.extra_ns()};
  }
  [[nodiscard]] const PhaseLoads* phase_loads() const override {
    return critical_path_ ? &critical_path_->loads() : nullptr;
  }

 private:
  [[nodiscard]] std::uint64_t committed() const {
    return committed_before_ + (list_ ? list_->committed() : 0);
  }

  Setting setting_;
  Supervisor& supervisor_;
  Executor executor_;
  std::unique_ptr<CriticalPath> critical_path_;
  std::unique_ptr<EventList> list_;
  // When LPs were last added.
  std::uint64_t committed_before_ = 0;
  Time time_before_ = setting_.origin.value_or(0);
  bool may_be_mid_instant_ = setting_.origin.has_value();
};

}  // namespace

std::unique_ptr<EngineBase> make_sequential_engine(const Setting& setting) {
  return std::make_unique<SequentialEngine>(setting);
}

}  // namespace tidewarp::detail
