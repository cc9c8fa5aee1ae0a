#include "tidewarp/detail/backstage.hpp"

#include "bytes/shapes.hpp"
#include "bytes/walker.hpp"
#include "host/kernel.hpp"
#include "tidewarp/simulation.hpp"

namespace tidewarp::detail {

TraceScope::TraceScope(Simulation& simulation)
    : kernel_(*simulation.kernel_), outer_(std::exchange(kernel_.adds_traces, true)) {}

TraceScope::~TraceScope() { kernel_.adds_traces = outer_; }

Backstage::Backstage(Simulation& simulation) : kernel_(*simulation.kernel_) {
  kernel_.need_idle("save or resume");
}

void Backstage::pause(Simulation& simulation) { simulation.kernel_->supervisor.interrupt(); }

void Backstage::check_savable() {
  const LpTable& lps = kernel_.lps;
  Glossary& glossary = kernel_.glossary();
  for (const LpType* type : lps.types()) check_form(type->form());
  glossary.check_messages(false);
  // Pointers, and the fields of a class, show only in an object.
  Saver saver(&glossary);
  for (const LpTable::Run& run : lps.runs()) {
    for (std::size_t i = 0; i < (run.type->trivial ? 1 : run.count); ++i) {
      const LpId id{static_cast<std::uint32_t>(run.first + i)};
      saver.text().clear();
      if (lps.holds(id)) saver.value(run.type->form(), lps[id].state());
    }
  }
}

void Backstage::mute_traces(bool muted) {
  const Ranks& ranks = kernel_.options.ranks;
  kernel_.supervisor.mute_traces(muted || (ranks && ranks->rank != 0));
}

void Backstage::reseed(std::uint64_t seed) {
  Walker walker(seed);
  const auto visit = [&](const Event& event) {
    walker.value(event.handler->form(), message_of(event));
  };
  for (Lp* lp : kernel_.lps.all()) {
    if (lp == nullptr) continue;
    transfer_state(walker, *lp);
    lp->pending.for_each([&](const Pending& entry) { visit(*entry.event()); });
  }
  if (kernel_.engine() != nullptr) kernel_.engine()->for_each_loose_event(visit);
}

void Backstage::begin_journal(std::ostream& out) {
  Journal& journal = kernel_.journal.emplace(out, kernel_.setting(), kernel_.shared);
  kernel_.supervisor.set_journal(
      [&journal](Time time, LpId lp, const Form& form, const void* record) {
        journal.add(time, lp, form, record);
      });
}

bool Backstage::end_journal() {
  kernel_.supervisor.set_journal({});
  const bool has_records = kernel_.journal && kernel_.journal->finish();
  kernel_.journal.reset();
  return has_records;
}

void Backstage::replay_journal(std::istream& in) {
  Journal::replay(in, kernel_.setting(), kernel_.shared);
}

void Backstage::write_cover(std::ostream& out, const Form& form, const void* cover) {
  Saver saver;
  saver.value(form, cover);
  PartWriter writer(out, PartKind::cover);
  writer.add(saver.text());
  writer.finish();
}

void Backstage::read_cover(std::istream& in, const Form& form, void* cover) {
  PartReader reader(in, PartKind::cover);
  Loader loader;
  loader.from(reader.next()).value(form, cover);
  if (!loader.is_done() || !reader.next().empty()) loader.reject("the cover's length");
}

std::uint32_t Backstage::check_part(std::istream& in) { return detail::check_part(in); }

}  // namespace tidewarp::detail
