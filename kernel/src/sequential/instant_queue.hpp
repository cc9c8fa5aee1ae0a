#pragma once

#include <algorithm>
#include <boost/sort/pdqsort/pdqsort.hpp>
#include <map>
#include <span>
#include <vector>

#include "support/huge_pages.hpp"
#include "support/prefetch.hpp"
#include "tidewarp/detail/event.hpp"

namespace tidewarp::detail {

/// The events of the instant that is under way, by key. Most come a generation at a time, after all
/// that are being taken, so they wait unsorted until their turn; the others go on a heap.
class InstantQueue {
 public:
  [[nodiscard]] bool empty() const { return size_ == 0; }

  /// What is pushed on an empty queue, up to the next `pop`, can be cancelled after that.
  void push(Event* event) {
    if (size_ == 0) {
      lone_ = event;
    } else {
      push_another(event);
    }
    ++size_;
  }

  /// For a later event that may be cancelled.
  void push_timer(Event* event) {
    file_lone();
    timers_.emplace(event->stamp.key, event);
    ++size_;
  }

  /// Null if the timer's event is not here.
  Event* take_timer(const Key& key) {
    if (lone_ != nullptr) return lone_->stamp.key == key ? pop() : nullptr;
    Event* event = nullptr;
    const auto rest = sorted_.begin() + static_cast<std::ptrdiff_t>(next_);
    const auto found = std::lower_bound(rest, sorted_.end(), Entry{key, nullptr});
    if (found != sorted_.end() && found->key == key) {
      event = std::exchange(found->event, nullptr);
    } else if (const auto timer = timers_.extract(key)) {
      event = timer.mapped();
    }
    if (event != nullptr) --size_;
    return event;
  }

  /// The queue must not be empty.
  Event* pop() {
    --size_;
    return lone_ != nullptr ? std::exchange(lone_, nullptr) : pop_filed();
  }

  template <class Visit>
  void for_each(const Visit& visit) const {
    if (lone_ != nullptr) return visit(*lone_);
    if (empty()) return;
    for (const std::span<const Entry> entries :
         {std::span(sorted_).subspan(next_), std::span(heap_), std::span(waiting_)}) {
      for (const Entry& entry : entries) {
        if (entry.event != nullptr) visit(*entry.event);
      }
    }
    for (const auto& timer : timers_) visit(*timer.second);
  }

  /// One that will be taken soon and is in the cache by now, or null.
  [[nodiscard]] const Event* upcoming() const {
    return next_ + ahead / 2 < sorted_.size() ? sorted_[next_ + ahead / 2].event : nullptr;
  }

 private:
  struct Entry {
    Key key;
    Event* event;  // Null once cancelled.
    bool operator<(const Entry& other) const { return key < other.key; }
  };
  static constexpr std::size_t ahead = 8;
  static constexpr auto after = [](const Entry& a, const Entry& b) { return b < a; };

  void push_another(Event* event) {
    file_lone();
    // With only timers left, so are only cancelled entries.
    if (size_ == timers_.size()) next_ = sorted_.size();
    const Entry entry{event->stamp.key, event};
    if (next_ < sorted_.size() && entry < sorted_.back()) {
      heap_.push_back(entry);
      std::ranges::push_heap(heap_, after);
    } else {
      waiting_.push_back(entry);
    }
  }

  void file_lone() {
    if (lone_ == nullptr) return;
    next_ = sorted_.size();
    waiting_.push_back({lone_->stamp.key, lone_});
    lone_ = nullptr;
  }

  Event* pop_filed() {
    while (true) {
      // All on the heap come before the last sorted entry, so it is empty by the time that goes.
      if (next_ == sorted_.size()) {
        if (waiting_.empty()) return pop_timer();
        sort_waiting();
      }
      const bool from_heap = !heap_.empty() && heap_.front() < sorted_[next_];
      const Entry first = from_heap ? heap_.front() : sorted_[next_];
      if (!timers_.empty() && timers_.begin()->first < first.key) return pop_timer();
      if (from_heap) {
        std::ranges::pop_heap(heap_, after);
        heap_.pop_back();
      } else {
        // A large generation has left the cache since it was sent.
        if (++next_ + ahead < sorted_.size()) prefetch(sorted_[next_ + ahead].event);
      }
      if (first.event != nullptr) return first.event;
    }
  }

  void sort_waiting() {
    sorted_.swap(waiting_);
    waiting_.clear();
    next_ = 0;
    if (!std::is_sorted(sorted_.begin(), sorted_.end())) sort();
  }
  [[gnu::noinline]] void sort() { boost::sort::pdqsort_branchless(sorted_.begin(), sorted_.end()); }
  [[gnu::noinline]] Event* pop_timer() { return timers_.extract(timers_.begin()).mapped(); }

  std::size_t size_ = 0;
  Event* lone_ = nullptr;  // The only event, as it mostly is.
  Table<Entry> sorted_;
  std::size_t next_ = 0;
  Table<Entry> heap_;
  Table<Entry> waiting_;
  std::map<Key, Event*> timers_;
};

}  // namespace tidewarp::detail
