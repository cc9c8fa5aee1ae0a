#pragma once

#include <cstddef>
#include <cstdint>

#include <gtest/gtest.h>
#include <tidewarp/detail/copy_purpose.hpp>

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
// NOLINTNEXTLINE(bugprone-reserved-identifier): the sanitizers' own interface.
extern "C" std::size_t __sanitizer_get_current_allocated_bytes();
#else
#include <malloc.h>
#endif

namespace tidewarp::container_tests {

/// Bytes allocated and not freed, as the allocator counts them.
inline std::ptrdiff_t heap_bytes() {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  return static_cast<std::ptrdiff_t>(__sanitizer_get_current_allocated_bytes());
#else
  const auto info = mallinfo2();
  return static_cast<std::ptrdiff_t>(info.uordblks + info.hblkhd);
#endif
}

/// Counts its copies and moves, and how many of it are alive.
class Counted {
 public:
  static inline std::int64_t transfers = 0;
  static inline std::int64_t alive = 0;

  explicit Counted(std::int64_t value = 0) noexcept : value_(value) { ++alive; }
  Counted(const Counted& other) noexcept : Counted(other.value_) { ++transfers; }
  Counted& operator=(const Counted& other) noexcept {
    if (this != &other) value_ = other.value_;
    ++transfers;
    return *this;
  }
  ~Counted() { --alive; }

  std::int64_t value() const noexcept { return value_; }
  friend bool operator==(const Counted&, const Counted&) = default;

 private:
  std::int64_t value_;
};

/// Saves a state as the kernel does.
template <class State>
State checkpoint_of(const State& state) {
  const detail::CopyScope scope(detail::CopyPurpose::checkpoint);
  return state;
}

template <class State>
void restore(State& state, const State& checkpoint) {
  const detail::CopyScope scope(detail::CopyPurpose::restore);
  state = checkpoint;
}

}  // namespace tidewarp::container_tests
