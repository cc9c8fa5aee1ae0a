#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <utility>

namespace tidewarp::detail {

/// The full order of a pending set: by time, and by `Order::less` only between equal times.
template <class T, class Order>
struct Earlier {
  using is_transparent = void;
  /// Stands for all the elements at one time.
  struct At {
    double time;
  };

  bool operator()(const T& a, const T& b) const {
    const double ta = Order::time(a);
    const double tb = Order::time(b);
    return ta == tb ? Order::less(a, b) : ta < tb;
  }
  bool operator()(const T& a, At b) const { return Order::time(a) < b.time; }
  bool operator()(At a, const T& b) const { return a.time < Order::time(b); }
};

/// T1 of a DSMList: an array sorted latest first, so that a pop moves nothing. The first few
/// elements live inside the object.
template <class T, class Order>
class SortedRun {
 public:
  static constexpr std::size_t inline_capacity = std::clamp<std::size_t>(64 / sizeof(T), 1, 4);

  // Not defaulted: value initialisation would clear the inline slots.
  SortedRun() noexcept : data_(inline_slots()) {}
  SortedRun(const SortedRun& other) : SortedRun() {
    set_capacity(other.capacity_);
    std::uninitialized_copy(other.begin(), other.end(), data_);
    size_ = other.size_;
  }
  SortedRun(SortedRun&& other) noexcept : SortedRun() { take(other); }
  SortedRun& operator=(const SortedRun&) = delete;
  SortedRun& operator=(SortedRun&& other) noexcept {
    if (this != &other) {
      reset();
      take(other);
    }
    return *this;
  }
  ~SortedRun() { reset(); }

  std::size_t size() const noexcept { return size_; }
  std::size_t capacity() const noexcept { return capacity_; }
  bool is_inline() const noexcept { return capacity_ == inline_capacity; }
  T* begin() noexcept { return data_; }
  T* end() noexcept { return data_ + size_; }
  const T* begin() const noexcept { return data_; }
  const T* end() const noexcept { return data_ + size_; }
  const T& earliest() const noexcept { return data_[size_ - 1]; }

  T pop() noexcept {
    T* last = data_ + --size_;
    T value = std::move(*last);
    std::destroy_at(last);
    return value;
  }

  /// Needs room for one more. Walks from the earliest element, so it suits a short run.
  void insert(T&& value) {
    const double time = Order::time(value);
    T* hole = data_ + size_++;
    for (; hole != data_ && Order::time(hole[-1]) < time; --hole) relocate(hole - 1, hole);
    if (hole != data_ && !(Order::time(hole[-1]) > time)) [[unlikely]] {
      insert_among_ties(hole, std::move(value));
    } else {
      std::construct_at(hole, std::move(value));
    }
  }

  /// Needs room for one more. Finds the place by bisection, so it suits a long run.
  void insert_far(T&& value) {
    const double time = Order::time(value);
    T* place = data_;
    // Halves the run by arithmetic, since a branch here would be a coin toss.
    for (std::size_t left = size_; left > 0; left /= 2) {
      place += (left - left / 2) & (0 - std::size_t{Order::time(place[left / 2]) > time});
    }
    if (place != end() && !(Order::time(*place) < time)) [[unlikely]]
      place = first_not_later(end(), value);
    T* last = data_ + size_++;
    if (place == last) {
      std::construct_at(last, std::move(value));
      return;
    }
    std::construct_at(last, std::move(last[-1]));
    std::move_backward(place, last - 1, last);
    *place = std::move(value);
  }

  /// The element equivalent to `probe`, or null.
  T* find(const T& probe) {
    T* place = first_not_later(end(), probe);
    return place != end() && !Earlier<T, Order>{}(*place, probe) ? place : nullptr;
  }

  /// The earliest element at `time` that satisfies `pred`, or null.
  template <class Pred>
  T* find_if(double time, Pred& pred) {
    T* it =
        std::partition_point(begin(), end(), [&](const T& e) { return Order::time(e) >= time; });
    for (; it != begin() && Order::time(it[-1]) == time; --it) {
      if (pred(std::as_const(it[-1]))) return it - 1;
    }
    return nullptr;
  }

  void erase(T* first, T* last) noexcept {
    if (first == last) return;
    T* new_end = std::move(last, end(), first);
    std::destroy(new_end, end());
    size_ = static_cast<std::uint32_t>(new_end - data_);
  }

  /// Counts in `count` elements that the caller has constructed, in order, from end() on.
  void adopt(std::size_t count) noexcept { size_ += static_cast<std::uint32_t>(count); }

  /// Moves the elements to a block of this capacity, which must hold them, or back inline.
  void set_capacity(std::size_t capacity) {
    capacity = std::max(capacity, inline_capacity);
    if (capacity == capacity_) return;
    T* block =
        capacity == inline_capacity ? inline_slots() : std::allocator<T>{}.allocate(capacity);
    for (std::size_t i = 0; i < size_; ++i) relocate(data_ + i, block + i);
    release_block();
    data_ = block;
    capacity_ = static_cast<std::uint16_t>(capacity);
  }

  void reset() noexcept {
    std::destroy(begin(), end());
    release_block();
    forget();
  }

 private:
  static void relocate(T* from, T* to) noexcept {
    std::construct_at(to, std::move(*from));
    std::destroy_at(from);
  }

  T* inline_slots() noexcept { return reinterpret_cast<T*>(inline_.data()); }

  T* first_not_later(T* last, const T& value) {
    return std::partition_point(data_, last,
                                [&](const T& e) { return Earlier<T, Order>{}(value, e); });
  }

  [[gnu::noinline]] void insert_among_ties(T* hole, T value) {
    for (T* place = first_not_later(hole, value); hole != place; --hole) relocate(hole - 1, hole);
    std::construct_at(hole, std::move(value));
  }

  void release_block() noexcept {
    if (!is_inline()) std::allocator<T>{}.deallocate(data_, capacity_);
  }

  void forget() noexcept {
    data_ = inline_slots();
    size_ = 0;
    capacity_ = inline_capacity;
  }

  void take(SortedRun& other) noexcept {
    size_ = other.size_;
    capacity_ = other.capacity_;
    if (other.is_inline()) {
      for (std::size_t i = 0; i < size_; ++i) relocate(other.data_ + i, data_ + i);
    } else {
      data_ = other.data_;
    }
    other.forget();
  }

  T* data_;
  std::uint32_t size_ = 0;
  std::uint16_t capacity_ = inline_capacity;
  alignas(T) std::array<std::byte, inline_capacity * sizeof(T)> inline_;
};

}  // namespace tidewarp::detail
