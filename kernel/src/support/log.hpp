#pragma once

#include <cstddef>
#include <vector>

#include "support/huge_pages.hpp"

namespace tidewarp::detail {

/// Trivial `T`s, each with some bytes of its own after it, that are written in a row and all
/// dropped at once. It grows a block at a time, so it never holds much more than its most.
template <class T>
class Log {
 public:
  explicit Log(std::size_t stride = sizeof(T)) : stride_(stride) {}
  Log(const Log&) = delete;
  Log& operator=(const Log&) = delete;
  ~Log() {
    for (std::size_t i = 0; i < blocks_.size(); ++i) free_block(blocks_[i], room_in(i) * stride_);
  }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t bytes() const { return size_ * stride_; }

  /// The new element is not initialised.
  T& push() {
    if (next_ == end_) [[unlikely]] {
      open_block();
    }
    ++size_;
    next_ += stride_;
    return *reinterpret_cast<T*>(next_ - stride_);
  }

  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t block = 0, left = size_; left > 0; ++block) {
      for (std::size_t i = 0; i < room_in(block) && left > 0; ++i, --left) {
        visit(*reinterpret_cast<const T*>(blocks_[block] + i * stride_));
      }
    }
  }

  void clear() {
    size_ = opened_ = 0;
    next_ = end_ = nullptr;
  }

 private:
  static std::size_t room_in(std::size_t block) { return block < 2 ? 64 : 4096; }

  [[gnu::noinline]] void open_block() {
    const std::size_t bytes = room_in(opened_) * stride_;
    if (opened_ == blocks_.size()) {
      if (opened_ == blocks_.capacity()) blocks_.reserve(2 * opened_ + 1);
      blocks_.push_back(static_cast<std::byte*>(allocate_block(bytes)));
    }
    next_ = blocks_[opened_++];
    end_ = next_ + bytes;
  }

  std::byte* next_ = nullptr;
  std::byte* end_ = nullptr;
  std::size_t stride_;
  std::size_t size_ = 0;
  std::size_t opened_ = 0;
  std::vector<std::byte*> blocks_;
};

}  // namespace tidewarp::detail
