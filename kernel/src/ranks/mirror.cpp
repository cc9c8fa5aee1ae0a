#include "ranks/mirror.hpp"

#include <algorithm>
#include <stdexcept>

#include "snapshot/image.hpp"
#include "support/hash.hpp"

namespace tidewarp::detail {
namespace {

/// A state that wraps something outside stays with its rank.
bool state_travels(const LpTable& lps, LpId id) {
  const LpTable::Run& run = lps.run_of(id);
  return !run.is_spread && !run.type->never_undone;
}

}  // namespace

bool Mirror::is_followed(LpId lp) const {
  return setting_.options.diagnose || !setting_.lps.run_of(lp).is_spread;
}

void Mirror::refresh(Council& council, const EngineBase& engine) {
  const LpTable& lps = setting_.lps;
  for (const LpTable::Run& run : lps.runs()) {
    if (is_followed(LpId{static_cast<std::uint32_t>(run.first)}))
      known_.resize(std::max(known_.size(), run.first + run.count));
  }
  constexpr std::size_t slice = 8192;
  std::vector<std::uint64_t> digests;
  chain_ = 0;
  for (chained_ = 0; chained_ < lps.size(); chained_ += digests.size()) {
    digests.resize(std::min(slice, lps.size() - chained_));
    const auto transfer = [&](Archive& archive, unsigned rank, const auto& follow) {
      for (std::size_t i = 0; i < digests.size(); ++i) {
        const LpId id{static_cast<std::uint32_t>(chained_ + i)};
        if (layout_.rank_of(id) != rank) continue;
        if (!archive.loads()) digests[i] = lps[id].core.digest;
        archive.bytes(&digests[i], sizeof(std::uint64_t));
        if (index(id) < known_.size() && is_followed(id)) follow(id);
      }
    };
    const unsigned self = setting_.options.ranks->rank;
    council.exchange(
        "shares its states",
        [&](Saver& saver) {
          transfer(saver, self, [&](LpId id) { tell(saver, engine, id); });
          return false;
        },
        [&](unsigned rank, Loader& loader) {
          if (rank != self) transfer(loader, rank, [&](LpId id) { hear(loader, id); });
        });
    for (const std::uint64_t digest : digests) chain_ = LpTable::chain_digest(chain_, digest);
  }
}

void Mirror::tell(Saver& saver, const EngineBase& engine, LpId id) {
  Lp& lp = setting_.lps[id];
  Statistics now = engine.rollbacks_of(id);
  now.committed_events = lp.events;
  Known& known = known_[index(id)];
  const bool has_changed = !known.has_started || known.statistics != now;
  saver(has_changed);
  if (!has_changed) return;
  known = {now, true};
  saver(now);
  if (state_travels(setting_.lps, id)) transfer_state(saver, lp);
}

void Mirror::hear(Loader& loader, LpId id) {
  bool has_changed = false;
  loader(has_changed);
  if (!has_changed) return;
  loader(known_[index(id)].statistics);
  if (state_travels(setting_.lps, id)) transfer_state(loader, setting_.lps[id]);
}

std::uint64_t Mirror::digest() const {
  std::uint64_t chain = chain_;
  for (std::size_t i = chained_; i < setting_.lps.size(); ++i)
    chain = LpTable::chain_digest(chain, 0);
  return scramble(chain);
}

Statistics Mirror::statistics(LpId lp) const {
  if (is_followed(lp)) return known_.at(index(lp)).statistics;
  throw std::logic_error("the statistics of " + setting_.lps.describe(lp) +
                         " are on its own rank only, without Options::diagnose");
}

}  // namespace tidewarp::detail
