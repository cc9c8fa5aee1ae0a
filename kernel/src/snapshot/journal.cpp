#include "snapshot/journal.hpp"

#include "bytes/shapes.hpp"
#include "tidewarp/snapshot_error.hpp"

namespace tidewarp::detail {
namespace {

std::uint32_t name_hash(const Form& form) { return checksum(stable_name(*form.info)); }

}  // namespace

void Journal::add(Time time, LpId lp, const Form& form, const void* record) noexcept {
  if (failure_) return;
  try {
    const auto [name, is_new] = names_.try_emplace(&form);
    if (is_new) name->second = name_hash(form);
    saver_(name->second, shape_of(form), time, lp);
    saver_.framed([&] { saver_.value(form, record); });
    if (saver_.text().size() < block_bytes) return;
    writer_.add(saver_.text());
    saver_.text().clear();
  } catch (...) {
    failure_ = std::current_exception();
  }
}

bool Journal::finish() {
  if (failure_) std::rethrow_exception(failure_);
  writer_.add(saver_.text());
  writer_.finish();
  return !names_.empty();
}

void Journal::replay(std::istream& in, const Setting& setting, const std::vector<Share>& shared) {
  Supervisor& supervisor = setting.supervisor;
  std::unordered_map<std::uint32_t, const Box*> boxes;
  for (const Supervisor::Listener& sink : supervisor.sinks()) {
    if (!sink.is_trace) boxes.emplace(name_hash(sink.box->form()), sink.box);
  }
  PartReader reader(in, PartKind::journal);
  Glossary glossary(setting, shared);
  Loader loader(&glossary);
  while (!loader.from(reader.next()).is_done()) {
    while (!loader.is_done()) {
      std::uint32_t name = 0;
      std::uint32_t shape = 0;
      Time time = 0;
      LpId lp{};
      loader(name, shape, time, lp);
      if (index(lp) >= setting.lps.size()) loader.reject("a record's LP");
      loader.framed([&] {
        const auto found = boxes.find(name);
        if (found == boxes.end()) return loader.skip();
        const Form& form = found->second->form();
        if (shape != shape_of(form))
          throw SnapshotError("the type " + stable_name(*form.info) + " has changed");
        std::shared_ptr<const void> record;
        loader.boxed(*found->second, record);
        supervisor.repeat(time, lp, *form.info, record.get());
      });
    }
  }
}

}  // namespace tidewarp::detail
