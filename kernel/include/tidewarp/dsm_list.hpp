#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "tidewarp/detail/dsm_tiers.hpp"
#include "tidewarp/detail/sorted_run.hpp"

namespace tidewarp {

/// The default order of a DsmList: a number is its own time, and any other type has a `time`
/// member. Equal times are ordered by `<` if the type has one, and are otherwise equivalent.
template <class T>
struct TimeOrder {
  static double time(const T& value) noexcept {
    if constexpr (std::is_arithmetic_v<T>) {
      return static_cast<double>(value);
    } else {
      return static_cast<double>(value.time);
    }
  }
  static bool less([[maybe_unused]] const T& a, [[maybe_unused]] const T& b) {
    if constexpr (requires { a < b; }) {
      return a < b;
    } else {
      return false;
    }
  }
};

/// Fixes how many elements gather in a DsmList's far tier before they shift to a calendar. Zero,
/// the default, lets the list choose.
struct ShiftThreshold {
  std::uint32_t elements = 0;
};

/// A priority queue for simulation events, earliest first: Kim and Yim's dynamic-shift MList.
///
/// `Order` has `static double time(const T&)`, and `static bool less(const T&, const T&)`, a strict
/// weak order that is asked only about equal times. Neither may throw, nor may moving a `T`.
/// Equivalent elements leave in an unspecified order. After std::bad_alloc, a list may only be
/// cleared, assigned to or destroyed.
template <class T, class Order = TimeOrder<T>>
class DsmList {
 public:
  using value_type = T;

  DsmList() noexcept = default;
  explicit DsmList(ShiftThreshold threshold) noexcept : threshold_(threshold.elements) {}
  DsmList(const DsmList& other)
    requires std::copy_constructible<T>
      : threshold_(other.threshold_),
        near_(other.near_),
        tiers_(other.tiers_ ? std::make_unique<Tiers>(*other.tiers_) : nullptr) {
    set_fast_range();
  }
  DsmList(DsmList&& other) noexcept { *this = std::move(other); }
  DsmList& operator=(const DsmList& other)
    requires std::copy_constructible<T>
  {
    if (this != &other) *this = DsmList(other);
    return *this;
  }
  DsmList& operator=(DsmList&& other) noexcept {
    threshold_ = other.threshold_;
    near_ = std::move(other.near_);
    tiers_ = std::move(other.tiers_);
    set_fast_range();
    other.set_fast_range();
    return *this;
  }
  ~DsmList() = default;

  [[nodiscard]] bool empty() const noexcept { return near_.size() == 0; }
  std::size_t size() const noexcept { return near_.size() + (tiers_ ? tiers_->size() : 0); }

  /// The earliest element. The list must not be empty.
  const T& top() const noexcept { return near_.earliest(); }

  /// Any time will do, also an infinite one or one before the last popped. NaN throws
  /// std::invalid_argument and changes nothing.
  void push(T value) {
    if (near_.size() < push_below_ && !std::isnan(Order::time(value))) [[likely]] {
      near_.insert(std::move(value));
    } else {
      push_slowly(std::move(value));
    }
  }

  /// Removes the earliest element. Throws std::out_of_range if there is none.
  T pop() {
    if (near_.size() > pop_above_) [[likely]]
      return near_.pop();
    return pop_slowly();
  }

  /// Removes an element equivalent to `probe`, if there is one. `probe` may be top(), but no other
  /// element of the list itself.
  [[gnu::noinline]] std::optional<T> extract(const T& probe) {
    if (std::isnan(Order::time(probe))) return std::nullopt;
    if (T* found = near_.find(probe)) return remove_near(found);
    return tiers_ ? settled(tiers_->extract(near_, probe)) : std::nullopt;
  }

  /// Removes an element at exactly `time` that satisfies `pred`, if there is one. It may ask about
  /// every element at that time, and about one more than once.
  template <class Pred>
  [[gnu::noinline]] std::optional<T> extract_if(double time, Pred pred) {
    if (T* found = near_.find_if(time, pred)) return remove_near(found);
    return tiers_ ? settled(tiers_->extract_if(near_, time, pred)) : std::nullopt;
  }

  /// Visits every element, in no particular order.
  template <class F>
  void for_each(F visit) const {
    for (const T& element : near_) visit(element);
    if (tiers_) tiers_->for_each(visit);
  }

  void clear() noexcept {
    near_.reset();
    tiers_.reset();
    set_fast_range();
  }

  /// Starts to load the memory that the next pop, and a push after it, will read.
  void prefetch() const noexcept {
    if (near_.is_inline()) return;
    // A fixed number of lines, since a loop that follows the size would be mispredicted.
    constexpr std::size_t lines = 6;
    constexpr std::size_t per_line = std::max<std::size_t>(64 / sizeof(T), 1);
    for (std::size_t line = 0; line < lines; ++line) {
      __builtin_prefetch(near_.end() - std::min(line * per_line, near_.size()));
    }
    __asm__ volatile("");  // GCC deletes calls to a function that does nothing but prefetch.
  }

 private:
  using Tiers = detail::DsmTiers<T, Order>;

  /// A list is T1 alone until it outgrows `most_alone`, and again once it is down to `few`.
  static constexpr std::size_t most_alone = 64;
  static constexpr std::size_t few = 16;
  /// The steps by which it grows. They are close, and not powers of two, so that the blocks of many
  /// small lists lie on few pages and use all of a cache's sets.
  static constexpr std::array<std::size_t, 4> capacities{12, 28, 40, most_alone};

  /// Folds every reason to leave the inlined paths into one comparison for each.
  void set_fast_range() noexcept {
    push_below_ = static_cast<std::uint16_t>(tiers_ ? 0 : near_.capacity());
    pop_above_ = near_.is_inline() ? 0 : 1;
  }

  [[gnu::noinline]] void push_slowly(T value) {
    if (!tiers_ || !tiers_->try_push(value)) [[unlikely]]
      make_room_and_push(std::move(value));
  }

  [[gnu::noinline]] void make_room_and_push(T value) {
    if (std::isnan(Order::time(value))) {
      throw std::invalid_argument("DsmList::push: the element's time is NaN");
    }
    if (tiers_) {
      tiers_->push(near_, std::move(value));
      return;
    }
    if (near_.size() < most_alone) {
      near_.set_capacity(*std::upper_bound(capacities.begin(), capacities.end(), near_.size()));
    } else {
      tiers_ = std::make_unique<Tiers>(threshold_);
    }
    set_fast_range();
    push(std::move(value));
  }

  [[gnu::noinline]] T pop_slowly() {
    if (empty()) throw std::out_of_range("DsmList::pop: the list is empty");
    return remove_near(near_.end() - 1);
  }

  T remove_near(T* element) {
    T value = std::move(*element);
    near_.erase(element, element + 1);
    settle();
    return value;
  }

  std::optional<T> settled(std::optional<T> removed) {
    settle();
    return removed;
  }

  /// After a removal: has the top ready, and gives up the storage that the list has outlived. The
  /// block stays until the list is empty, so a size that wanders does not allocate.
  void settle() {
    if (tiers_ && size() <= few) {
      tiers_->drain(near_);
      tiers_.reset();
      near_.set_capacity(most_alone);
    }
    if (empty()) {
      if (tiers_) {
        tiers_->refill(near_);
      } else {
        near_.reset();
      }
    }
    set_fast_range();
  }

  std::uint16_t push_below_ = detail::SortedRun<T, Order>::inline_capacity;
  std::uint16_t pop_above_ = 0;
  std::uint32_t threshold_ = 0;
  detail::SortedRun<T, Order> near_;  // T1; empty only if the list is
  std::unique_ptr<Tiers> tiers_;
};

}  // namespace tidewarp
