#pragma once

#include <algorithm>
#include <boost/lockfree/stack.hpp>
#include <cstring>
#include <memory>
#include <new>

#include "support/huge_pages.hpp"
#include "team/batch_memory.hpp"
#include "tidewarp/detail/event.hpp"
#include "tidewarp/diagnosis.hpp"

namespace tidewarp::detail {

/// One end of the stream from one worker to another. The stream is a chain of batches: rows of
/// cache lines, each with one more line that holds the address of the next batch.
struct StreamEnd {
  void enter(Event* batch, std::size_t room) {
    next = batch;
    end = batch + room;
  }
  // NOLINTBEGIN(bugprone-sizeof-expression): it is the pointer that is stored.
  void link(Event* batch) const {
    std::memcpy(end->payload, static_cast<void*>(&batch), sizeof batch);
  }
  [[nodiscard]] Event* linked() const {
    Event* batch = nullptr;
    std::memcpy(static_cast<void*>(&batch), end->payload, sizeof batch);
    return batch;
  }
  // NOLINTEND(bugprone-sizeof-expression)

  Event* next = nullptr;  // Null until the first message; else never `end`.
  Event* end = nullptr;
  std::uint32_t lines = 0;  // Of whole messages so far. It wraps round.
};

/// The keys of a causal path follow their event, after one whose `low` is their number.
inline constexpr std::size_t keys_in_line = sizeof(Event) / sizeof(Key);

/// Takes spare batches from workers that receive more than they send to those that send more.
using Depot = boost::lockfree::stack<Event*>;

/// One worker's empty batches. It sends in those that it has read, since their lines are in its
/// cache. It takes over the worker's `kept` memory, and returns it for the next crew. No stock of a
/// depot may be used once one has gone.
class BatchStock {
 public:
  BatchStock(Depot& depot, std::size_t workers, Diagnosis::Mail& counts,
             std::unique_ptr<BatchMemory>& kept)
      // A worker may have one open for every other.
      : lines_(std::clamp<std::size_t>(1024 / workers, 8, 96)),
        most_spares_(16 + workers / 4),
        depot_(depot),
        counts_(counts),
        kept_(kept),
        memory_(kept ? std::move(kept) : std::make_unique<BatchMemory>()) {
    spares_.reserve(most_spares_);
  }
  BatchStock(const BatchStock&) = delete;
  BatchStock& operator=(const BatchStock&) = delete;
  ~BatchStock() {
    if (!memory_->is_worth_keeping()) return;
    memory_->take_all_back();
    kept_ = std::move(memory_);
  }

  [[nodiscard]] std::size_t lines() const { return lines_; }

  /// For a new stream, which holds one from then on. The first also brings more spares than this
  /// stock can keep, so that some are left in the depot however the others lie.
  Event* take_new() {
    for (; first_spares_ > 0; --first_spares_) give(make());
    return make();
  }

  Event* take() {
    Event* batch = nullptr;
    if (!spares_.empty()) {
      batch = spares_.back();
      spares_.pop_back();
    } else if (depot_.pop(batch)) {
      counts_.atomic_updates += updates_of_depot;
    } else {
      batch = make();
    }
    return batch;
  }

  void give(Event* batch) {
    if (spares_.size() < most_spares_) {
      spares_.push_back(batch);
      return;
    }
    if (!depot_.push(batch)) throw std::bad_alloc();
    counts_.atomic_updates += updates_of_depot;
  }

 private:
  static constexpr unsigned updates_of_depot = 2;  // Of its top, and of its list of free nodes.

  Event* make() {
    if (Event* const used = memory_->take_used(lines_ + 1)) return used;
    ++counts_.allocations;
    return memory_->take_new(lines_ + 1);
  }

  std::size_t lines_;
  std::size_t most_spares_;
  std::size_t first_spares_ = most_spares_ + most_spares_ / 2;
  Depot& depot_;
  Diagnosis::Mail& counts_;
  Table<Event*> spares_;
  std::unique_ptr<BatchMemory>& kept_;
  std::unique_ptr<BatchMemory> memory_;
};

}  // namespace tidewarp::detail
