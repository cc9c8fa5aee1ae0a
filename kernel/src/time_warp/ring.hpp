#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>

#include "support/huge_pages.hpp"

namespace tidewarp::detail {

/// A queue of trivial `T`s, each with some bytes of its own after it. An element keeps its position
/// for life; a push may move it in memory.
template <class T>
class Ring {
 public:
  /// Position 0 is never used, so it can stand for none.
  explicit Ring(std::size_t stride = sizeof(T)) : stride_(stride), bytes_(allocate(mask_ + 1)) {}

  [[nodiscard]] std::uint64_t begin() const { return begin_; }
  [[nodiscard]] std::uint64_t end() const { return end_; }
  [[nodiscard]] std::size_t size() const { return end_ - begin_; }
  [[nodiscard]] bool empty() const { return begin_ == end_; }
  [[nodiscard]] std::size_t stride() const { return stride_; }

  /// The low 32 bits of a position are enough.
  T& operator[](std::uint64_t position) const {
    return *reinterpret_cast<T*>(bytes_.get() + (position & mask_) * stride_);
  }

  /// The new element is not initialised.
  T& push() {
    if (size() > mask_) [[unlikely]] {
      grow();
    }
    return (*this)[end_++];
  }

  void drop_front(std::size_t count) { begin_ += count; }
  void drop_back(std::size_t count) { end_ -= count; }

 private:
  struct Free {
    void operator()(std::byte* bytes) const { free_block(bytes, size); }
    std::size_t size;
  };
  using Bytes = std::unique_ptr<std::byte, Free>;

  [[nodiscard]] Bytes allocate(std::size_t count) const {
    return {static_cast<std::byte*>(allocate_block(count * stride_)), {count * stride_}};
  }

  [[gnu::noinline]] void grow() {
    const std::uint64_t mask = 2 * mask_ + 1;
    Bytes bytes = allocate(mask + 1);
    for (std::uint64_t position = begin_; position != end_; ++position) {
      std::memcpy(bytes.get() + (position & mask) * stride_, &(*this)[position], stride_);
    }
    bytes_ = std::move(bytes);
    mask_ = mask;
  }

  std::uint64_t begin_ = 1;
  std::uint64_t end_ = 1;
  std::uint64_t mask_ = 15;
  std::size_t stride_;
  Bytes bytes_;
};

}  // namespace tidewarp::detail
