#pragma once

#include <cstddef>
#include <cstring>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

namespace tidewarp::detail {

/// Memory that lives as long as the arena. Its chunks double in size; large ones ask for huge
/// pages.
class Arena {
 public:
  Arena() = default;
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena();

  void swap(Arena& other) noexcept {
    std::swap(next_, other.next_);
    std::swap(left_, other.left_);
    chunks_.swap(other.chunks_);
  }

  /// Aligned to a cache line if every size asked for is a multiple of one.
  void* allocate(std::size_t bytes) {
    if (bytes > left_) grow(bytes);
    void* memory = next_;
    next_ += bytes;
    left_ -= bytes;
    return memory;
  }

 private:
  struct Chunk {
    void* memory;
    std::size_t bytes;
  };

  void grow(std::size_t bytes);

  std::byte* next_ = nullptr;
  std::size_t left_ = 0;
  std::vector<Chunk> chunks_;
};

/// Uninitialised objects for one thread. The last one given back is the next one taken, since it is
/// the likeliest to be in the cache.
template <class T>
class Pool {
  static_assert(std::is_trivial_v<T> && sizeof(T) >= sizeof(void*));

 public:
  T* take() {
    if (free_ == nullptr) [[unlikely]] {
      return fresh();
    }
    void* memory = free_;
    free_ = static_cast<Link*>(memory)->next;
    __builtin_prefetch(free_);
    return new (memory) T;
  }

  void give(T* object) { free_ = new (object) Link{free_}; }

  void swap(Pool& other) noexcept {
    std::swap(free_, other.free_);
    std::swap(made_, other.made_);
    arena_.swap(other.arena_);
  }

  /// The most that were ever in use at once.
  [[nodiscard]] std::size_t peak() const { return made_; }

 private:
  struct Link {
    void* next;
  };

  [[gnu::noinline]] T* fresh() {
    ++made_;
    return new (arena_.allocate(sizeof(T))) T;
  }

  void* free_ = nullptr;
  std::size_t made_ = 0;
  Arena arena_;
};

}  // namespace tidewarp::detail
