#include <optional>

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
    list_ = std::make_unique<EventList>(setting_, executor_, critical_path_.get());
  }

  void accept(const Event& event) override { list_->accept(event); }

  std::optional<Halt> run(Time end) override {
    executor_.notice_sinks();
    Stride stride;
    for (double before = real_seconds(); list_->run(end, stride.events());) {
      supervisor_.show({list_->last_time(), list_->committed(), list_->committed()});
      const double after = real_seconds();
      stride.took(after - std::exchange(before, after));
    }
    return list_->take_halt();
  }

  [[nodiscard]] Time next_time() const override { return list_->next_time(); }
  [[nodiscard]] Time last_time() const override { return list_->last_time(); }
  [[nodiscard]] unsigned worker_of(LpId /*lp*/) const override { return 0; }
  void count(Report& report) const override {
    report.workers[0].committed_events = report.events_without_history = list_->committed();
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
  Setting setting_;
  Supervisor& supervisor_;
  Executor executor_;
  std::unique_ptr<CriticalPath> critical_path_;
  std::unique_ptr<EventList> list_;
};

}  // namespace

std::unique_ptr<EngineBase> make_sequential_engine(const Setting& setting) {
  return std::make_unique<SequentialEngine>(setting);
}

}  // namespace tidewarp::detail
