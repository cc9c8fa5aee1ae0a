#include "drivers/pinning.hpp"

#include <algorithm>
#include <utility>

namespace tidewarp::detail {

void Pinning::Order::place_this_thread(unsigned worker) const {
  thread_local std::uint64_t obeyed = 0;  // A helper serves only one simulation.
  if (std::exchange(obeyed, number) == number) return;
  (processors.empty() ? allowed : Affinity::only(processors[worker])).bind_this_thread();
}

void Pinning::begin_run() {
  const Affinity allowed = Affinity::of_this_thread();
  if (!order_ || !(allowed == order_->allowed)) {
    if (pinned_) {
      claims_.emplace(find_processors(allowed.processors()), workers_);
      std::vector<unsigned> sockets(workers_);
      std::ranges::transform(claims_->processors(), sockets.begin(), &Processor::socket);
      seating_.emplace(std::move(sockets));
    }
    issue(allowed);
  }
  bind_caller();
}

void Pinning::end_run() const noexcept {
  if (!order_->processors.empty()) order_->allowed.bind_this_thread();
}

bool Pinning::regroup(const Seating::Traffic& traffic) {
  if (!seating_ || !seating_->regroup(traffic)) return false;
  issue(order_->allowed);
  bind_caller();
  return true;
}

void Pinning::issue(const Affinity& allowed) {
  Order next{allowed, {}, order_ ? order_->number + 1 : 1};
  for (unsigned worker = 0; claims_ && seating_ && worker < claims_->processors().size();
       ++worker) {
    next.processors.push_back(claims_->processors()[seating_->processor_of(worker)].id);
  }
  order_ = std::make_shared<const Order>(std::move(next));
}

void Pinning::bind_caller() const {
  if (!order_->processors.empty()) Affinity::only(order_->processors[0]).bind_this_thread();
}

void step_aside(const Affinity& allowed, unsigned places, int from) {
  const std::set<unsigned> ids = allowed.processors();
  if (ids.empty()) return;
  const auto before =
      std::ranges::count_if(ids, [&](unsigned id) { return std::cmp_less(id, from); });
  Affinity::only(*std::next(ids.begin(), (before + places) % std::ssize(ids))).bind_this_thread();
  allowed.bind_this_thread();
}

}  // namespace tidewarp::detail
