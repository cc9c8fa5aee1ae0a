#include "ranks/accounts.hpp"

#include <algorithm>

namespace tidewarp::detail {
namespace {

template <class T>
void keep_slice(std::vector<T>& all, std::size_t first, std::size_t count) {
  all.erase(all.begin(), all.begin() + static_cast<std::ptrdiff_t>(first));
  all.resize(count);
}

template <class T>
void append_all(std::vector<T>& all, const std::vector<T>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

}  // namespace

Accounts Accounts::of(const Rank& rank, unsigned threads) {
  const Options& options = rank.team.setting.options;
  Report report;
  report.engine = options.engine;
  report.workers.resize(options.threads);
  rank.team.count(report);
  Accounts own{std::move(report.workers), report.gvt_rounds, report.peak_history_bytes,
               report.events_without_history, report.estimated_seconds};
  const std::size_t first = std::size_t{rank.wire.rank} * threads;
  keep_slice(own.workers, first, threads);
  if (!options.diagnose) return own;
  own.diagnosis = rank.diagnosis();
  own.diagnosis.phases.clear();
  if (first > 0) own.diagnosis.timeline.clear();
  keep_slice(own.diagnosis.seconds, first, threads);
  keep_slice(own.diagnosis.traffic, first, threads);
  return own;
}

void Accounts::append(Accounts next) {
  if (workers.empty()) {
    *this = std::move(next);
    return;
  }
  append_all(workers, next.workers);
  peak_history_bytes += next.peak_history_bytes;
  events_without_history += next.events_without_history;
  estimated_seconds = std::max(estimated_seconds, next.estimated_seconds);

  const Diagnosis& more = next.diagnosis;
  append_all(diagnosis.seconds, more.seconds);
  append_all(diagnosis.traffic, more.traffic);
  append_all(diagnosis.causes, more.causes);
  diagnosis.causes = merge_causes(std::move(diagnosis.causes));
  std::vector<std::uint64_t>& distances = diagnosis.rollback_distances;
  distances.resize(std::max(distances.size(), more.rollback_distances.size()));
  for (std::size_t i = 0; i < more.rollback_distances.size(); ++i)
    distances[i] += more.rollback_distances[i];
  diagnosis.mail.notices += more.mail.notices;
  diagnosis.mail.atomic_updates += more.mail.atomic_updates;
  diagnosis.mail.allocations += more.mail.allocations;
}

}  // namespace tidewarp::detail
