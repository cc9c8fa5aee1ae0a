#include "tidewarp/simulation.hpp"

#include <algorithm>
#include <stdexcept>

#include "diagnosis/phase_loads.hpp"
#include "host/kernel.hpp"
#include "host/resolve_options.hpp"
#include "host/snapshots.hpp"
#include "support/text.hpp"
#include "tidewarp/detail/crash_note.hpp"

namespace tidewarp {

Simulation::Simulation(Options options)
    : kernel_(std::make_unique<detail::Kernel>(std::move(options))) {}
Simulation::Simulation(Simulation&& other) noexcept = default;
Simulation& Simulation::operator=(Simulation&& other) noexcept = default;
Simulation::~Simulation() = default;

std::size_t Simulation::add_lps(const detail::LpType& type, std::size_t count, const Maker& make) {
  kernel_->make_way();
  return kernel_->lps.add(type, count, [&](void* memory, std::size_t) { make(memory); });
}

void Simulation::spread_lps(const detail::LpType& type, std::size_t count,
                            const std::function<void(void*, std::size_t)>& make) {
  kernel_->make_way();
  const detail::LpTable::Run run{size(), count, &type, true};
  const auto is_held = [&](std::size_t position) {
    return kernel_->layout->will_be_here(run, position);
  };
  kernel_->lps.spread(type, count, make, kernel_->job ? is_held : detail::LpTable::IsHeld());
}

void Simulation::keep(std::shared_ptr<const void> owner, std::size_t bytes, detail::FormOf form) {
  kernel_->need_idle("share data");
  kernel_->shared.push_back({std::move(owner), bytes, form});
}

void Simulation::name(LpRange lps, std::string text) {
  name(lps, [kept = std::move(text)](std::size_t) { return kept; });
}

void Simulation::name(LpRange lps, std::function<std::string(std::size_t)> namer) {
  kernel_->need_idle("name an LP");
  kernel_->lps.name(lps, std::move(namer));
}

void Simulation::place(LpRange lps, const Placement& placement) {
  kernel_->need_idle("place an LP");
  if (lps.size != 0 && kernel_->is_known(lps.first)) {
    throw std::logic_error("cannot place an LP once it has started; do it before its first run");
  }
  kernel_->lps.place(lps, placement);
}

void Simulation::add_sink(const std::type_info& type, const detail::Box& box,
                          std::function<void(Time, LpId, const void*)> sink) {
  kernel_->need_idle("add an output sink");
  kernel_->supervisor.add_sink(type, {&box, kernel_->adds_traces, std::move(sink)});
}

void Simulation::on_progress(std::function<void(const Progress&)> callback, double seconds) {
  kernel_->need_idle("set the progress callback");
  kernel_->supervisor.set_progress(std::move(callback), seconds);
}

Report Simulation::run_until(Time end) { return kernel_->run_until(end); }

void Simulation::interrupt() noexcept {
  kernel_->supervisor.interrupt();
  detail::look_for_stuck_handlers();
}

void Simulation::inject_event(LpId target, const detail::Handler* handler, Time time,
                              Priority priority, const Maker& put) {
  kernel_->inject(target, handler, time, priority, put);
}

void Simulation::save(std::ostream& out) { detail::save_image(*kernel_, out); }

void Simulation::load(std::istream& in) { detail::load_image(*kernel_, in); }

bool Simulation::answers_for(LpId lp) const {
  if (!kernel_->job) return true;
  const detail::LpTable::Run& run = kernel_->lps.run_of(lp);
  return run.is_spread ? kernel_->lps.holds(lp) : kernel_->job->wire.rank == 0;
}

void Simulation::pool(const detail::Form& form, void* part,
                      const std::function<void()>& take) const {
  if (!kernel_->job) return take();
  detail::Council(kernel_->job->wire, &kernel_->glossary())
      .exchange(
          "collects results", [&](detail::Saver& saver) { return saver.value(form, part), false; },
          [&](unsigned /*rank*/, detail::Loader& loader) {
            loader.value(form, part);
            take();
          });
}

void* Simulation::state(LpId lp, const detail::Receiver& type) const {
  kernel_->need_idle("read a state");
  kernel_->lps.check(lp);
  if (!kernel_->lps.holds(lp)) {
    throw std::logic_error("only another rank holds " + kernel_->lps.describe(lp) +
                           ", which add_each made; read it through collect");
  }
  detail::Lp& found = kernel_->lps[lp];
  if (void* part = found.type->receiver == &type ? found.state() : found.state_as(type))
    return part;
  throw std::invalid_argument(kernel_->lps.describe(lp) + " is not a " +
                              detail::type_text(*type.info));
}

Time Simulation::now() const {
  kernel_->need_idle("ask for the time");
  return kernel_->now();
}

Time Simulation::next_time() { return kernel_->next_time(); }

const Options& Simulation::options() const { return kernel_->options; }

std::size_t Simulation::size() const { return kernel_->lps.size(); }

std::string Simulation::name_of(LpId lp) const { return kernel_->lps.name_of(lp); }

unsigned Simulation::worker_of(LpId lp) const {
  kernel_->need_idle("ask for an LP's worker");
  kernel_->lps.check(lp);
  if (!kernel_->is_known(lp)) {
    throw std::logic_error("an LP has no worker until it has started; call next_time first");
  }
  return kernel_->engine()->worker_of(lp);
}

std::uint64_t Simulation::digest() const {
  kernel_->need_idle("take the digest");
  return kernel_->job ? kernel_->job->mirror.digest() : kernel_->lps.digest();
}

Report Simulation::report() const {
  kernel_->need_idle("make a report");
  return kernel_->report();
}

Statistics Simulation::statistics(LpId lp) const {
  kernel_->need_idle("read statistics");
  kernel_->lps.check(lp);
  if (!kernel_->is_known(lp)) return {};
  if (!kernel_->runs_here(lp)) return kernel_->job->mirror.statistics(lp);
  Statistics statistics = kernel_->engine()->rollbacks_of(lp);
  statistics.committed_events = kernel_->lps[lp].events;
  return statistics;
}

Diagnosis Simulation::diagnosis() const {
  kernel_->need_idle("read the diagnosis");
  if (!options().diagnose)
    throw std::logic_error("there is no diagnosis without Options::diagnose");
  return kernel_->engine() == nullptr ? Diagnosis{} : kernel_->engine()->diagnosis();
}

double Simulation::speedup_bound(unsigned workers) const {
  detail::check_workers(workers);
  if (options().engine != Engine::sequential) {
    throw std::logic_error("the speed-up bound needs a run on the sequential engine");
  }
  const std::uint64_t critical_path = diagnosis().critical_path_events;
  if (critical_path == 0) return 1;
  const std::uint64_t busiest =
      kernel_->engine()->phase_loads()->busiest_events(kernel_->lps, options(), workers);
  const Report counts = report();
  return static_cast<double>(counts.committed_events - counts.loaded_events) /
         static_cast<double>(std::max(critical_path, busiest));
}

}  // namespace tidewarp
