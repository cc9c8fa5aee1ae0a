#include "placement/seating.hpp"

#include <algorithm>
#include <numeric>

namespace tidewarp::detail {

Seating::Seating(std::vector<unsigned> sockets)
    : sockets_(std::move(sockets)), processors_(sockets_.size()) {
  std::iota(processors_.begin(), processors_.end(), 0U);
}

bool Seating::spans_sockets(unsigned workers) const {
  for (unsigned worker = 1; worker < workers; ++worker) {
    if (socket_of(worker) != socket_of(0)) return true;
  }
  return false;
}

std::uint64_t Seating::traffic_between_sockets(const Traffic& traffic) const {
  std::uint64_t sum = 0;
  for (unsigned from = 0; from < traffic.size(); ++from) {
    for (unsigned to = 0; to < traffic.size(); ++to) {
      if (socket_of(from) != socket_of(to)) sum += traffic[from][to];
    }
  }
  return sum;
}

// Fills one socket after another, always with the worker that talks most to those already there.
bool Seating::regroup(const Traffic& traffic) {
  const auto workers = static_cast<unsigned>(traffic.size());
  Seating next(sockets_);
  std::vector<unsigned> by_socket(next.processors_.begin(), next.processors_.begin() + workers);
  std::vector<unsigned> standing = by_socket;
  std::ranges::stable_sort(by_socket, {}, [&](unsigned processor) { return sockets_[processor]; });

  std::vector<std::uint64_t> pull(workers);
  for (std::size_t i = 0; i < workers; ++i) {
    if (i > 0 && sockets_[by_socket[i]] != sockets_[by_socket[i - 1]]) std::ranges::fill(pull, 0);
    const auto chosen = std::ranges::max_element(standing, {}, [&](unsigned w) { return pull[w]; });
    const unsigned seated = *chosen;
    standing.erase(chosen);
    next.processors_[seated] = by_socket[i];
    for (const unsigned other : standing)
      pull[other] += traffic[seated][other] + traffic[other][seated];
  }
  if (10 * next.traffic_between_sockets(traffic) >= 8 * traffic_between_sockets(traffic)) {
    return false;
  }
  processors_ = std::move(next.processors_);
  return true;
}

}  // namespace tidewarp::detail
