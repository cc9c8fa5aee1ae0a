#pragma once

#include <algorithm>
#include <vector>

#include "support/prefetch.hpp"
#include "tidewarp/detail/event.hpp"

namespace tidewarp::detail {

/// The events sent with no delay, by key. They would each climb a scheduler to its root, only to be
/// taken at once. Most come a generation at a time, after all that are being taken, so they wait
/// unsorted until their turn; the others go on a heap.
class InstantQueue {
 public:
  [[nodiscard]] bool empty() const { return size_ == 0; }

  void push(Event* event) {
    const Entry entry{event->stamp.key, event};
    ++size_;
    if (next_ < sorted_.size() && entry < sorted_.back()) {
      heap_.push_back(entry);
      std::ranges::push_heap(heap_, after);
    } else {
      waiting_.push_back(entry);
    }
  }

  /// Removes the first event, unless `rival` is not null and comes before it.
  Event* pop_before(const Key* rival) {
    // All on the heap come before the last sorted entry, so the heap is empty by the time that
    // goes.
    if (next_ == sorted_.size()) {
      sorted_.swap(waiting_);
      waiting_.clear();
      next_ = 0;
      if (!std::is_sorted(sorted_.begin(), sorted_.end()))
        std::sort(sorted_.begin(), sorted_.end());
    }
    const bool from_heap = !heap_.empty() && heap_.front() < sorted_[next_];
    const Entry first = from_heap ? heap_.front() : sorted_[next_];
    if (rival != nullptr && *rival < first.key) return nullptr;
    if (from_heap) {
      std::ranges::pop_heap(heap_, after);
      heap_.pop_back();
    } else {
      // A large generation has left the cache since it was sent.
      if (++next_ + ahead < sorted_.size()) prefetch(sorted_[next_ + ahead].event);
    }
    --size_;
    return first.event;
  }

 private:
  struct Entry {
    Key key;
    Event* event;
    bool operator<(const Entry& other) const { return key < other.key; }
  };
  static constexpr std::size_t ahead = 8;
  static constexpr auto after = [](const Entry& a, const Entry& b) { return b < a; };

  std::vector<Entry> sorted_;
  std::size_t next_ = 0;
  std::vector<Entry> heap_;
  std::vector<Entry> waiting_;
  std::size_t size_ = 0;
};

}  // namespace tidewarp::detail
