#include "snapshot/image.hpp"

#include <algorithm>
#include <map>

#include "bytes/shapes.hpp"
#include "tidewarp/snapshot_error.hpp"

namespace tidewarp::detail {
namespace {

std::uint64_t lps_in(const Outline& outline) {
  std::uint64_t count = 0;
  for (const Outline::Run& run : outline.runs) count += run.lps;
  return count;
}

std::string changed(const std::string& what) { return "the " + what + " has changed"; }

/// Of two with equally many LPs.
std::string first_other_lp(const Outline& own, const Outline& other) {
  std::uint64_t lp = 0;
  for (std::size_t i = 0; i < own.runs.size(); ++i) {
    if (i >= other.runs.size() || other.runs[i].type >= other.lp_types.size())
      return "its list of LPs is unsound";
    const Outline::Type& ours = own.lp_types[own.runs[i].type];
    const Outline::Type& theirs = other.lp_types[other.runs[i].type];
    if (ours.name != theirs.name) {
      return "its LP " + std::to_string(lp) + " is a " + theirs.name + ", and this model's a " +
             ours.name;
    }
    if (ours.shape != theirs.shape) return changed("type " + ours.name);
    if (own.runs[i].lps != other.runs[i].lps)
      return "it has another number of LPs of the type " + ours.name;
    lp += own.runs[i].lps;
  }
  return {};
}

}  // namespace

Outline Outline::of(const Glossary& glossary, std::uint64_t seed) {
  Outline outline{seed};
  std::map<const LpType*, std::uint32_t> numbers;
  for (const LpTable::Run& run : glossary.lps.runs()) {
    const auto [entry, is_new] = numbers.try_emplace(run.type, numbers.size());
    if (is_new)
      outline.lp_types.push_back({stable_name(*run.type->info), shape_of(run.type->form())});
    if (outline.runs.empty() || outline.runs.back().type != entry->second)
      outline.runs.push_back({entry->second, 0});
    outline.runs.back().lps += run.count;
  }
  for (const Handler* handler : glossary.handlers.in_use())
    outline.messages.push_back({HandlerIndex::name_of(*handler), shape_of(handler->form())});
  std::ranges::sort(outline.messages, {}, &Type::name);
  return outline;
}

std::string Outline::difference_of(const Outline& other) const {
  if (lps_in(other) != lps_in(*this)) {
    return "it has " + std::to_string(lps_in(other)) + " LPs, and this model " +
           std::to_string(lps_in(*this));
  }
  if (std::string text = first_other_lp(*this, other); !text.empty()) return text;
  if (other.seed != seed) {
    return "its seed is " + std::to_string(other.seed) + ", and this model's " +
           std::to_string(seed);
  }
  for (const Type& theirs : other.messages) {
    const auto ours = std::ranges::equal_range(messages, theirs.name, {}, &Type::name);
    if (!ours.empty() && std::ranges::count(ours, theirs.shape, &Type::shape) == 0)
      return changed("message " + theirs.name);
  }
  return {};
}

void transfer_state(Archive& archive, Lp& lp) {
  archive(lp.core.random, lp.core.sent, lp.core.digest, lp.events);
  archive.value(lp.type->form(), lp.state());
}

LpPacker::LpPacker(const LpTable& lps, const EngineBase& engine,
                   std::function<bool(LpId)> is_wanted)
    : lps_(lps), is_wanted_(std::move(is_wanted)) {
  engine.for_each_loose_event([&](const Event& event) { loose_.push_back(event); });
  std::ranges::sort(loose_, std::greater{}, &Event::target);
}

bool LpPacker::pack_block(Saver& saver) {
  for (; next_ < lps_.size() && saver.text().size() < block_bytes; ++next_) {
    const LpId id{next_};
    if (!is_wanted_(id)) continue;
    saver(id);
    try {
      saver.framed([&] { pack(saver, id); });
    } catch (const SnapshotError& error) {
      throw SnapshotError(lps_.describe(id) + ": " + error.what());
    }
  }
  return next_ < lps_.size();
}

/// At a clean cut the keys alone order the events, so no path is kept.
void LpPacker::pack(Saver& saver, LpId id) {
  Lp& lp = lps_[id];
  transfer_state(saver, lp);
  lp.pending.for_each([&](const Pending& entry) { saver.event(*entry.event(), false); });
  for (; !loose_.empty() && loose_.back().target == id; loose_.pop_back())
    saver.event(loose_.back(), false);
}

void unpack_lps(PartReader& reader, Glossary& glossary, Time now,
                const std::function<void(const Event&)>& take) {
  const LpTable& lps = glossary.lps;
  Loader loader(&glossary);
  std::vector<bool> met(lps.size());
  std::vector<Key> keys;
  const auto unpack = [&](LpId id) {
    if (!lps.holds(id)) return loader.skip();
    transfer_state(loader, lps[id]);
    while (!loader.is_done()) {
      Event event{};
      loader.event(event, keys);
      if (event.handler == nullptr) loader.reject("an event's type");
      if (event.target != id || event.stamp.time < now) {
        destroy_message(event);
        loader.reject("an event's time or target");
      }
      take(event);
    }
  };
  while (!loader.from(reader.next()).is_done()) {
    while (!loader.is_done()) {
      LpId id{};
      loader(id);
      if (index(id) >= lps.size() || met[index(id)]) loader.reject("an LP's id");
      met[index(id)] = true;
      loader.framed([&] { unpack(id); });
    }
  }
  if (std::ranges::count(met, false) > 0) throw SnapshotError("it lacks some LPs");
}

}  // namespace tidewarp::detail
