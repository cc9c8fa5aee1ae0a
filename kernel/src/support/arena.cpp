#include <sys/mman.h>

#include <algorithm>
#include <memory>
#include <new>

#include "tidewarp/detail/pool.hpp"

namespace tidewarp::detail {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20U;
constexpr std::size_t first_chunk = 4096;
constexpr std::size_t largest_doubling = 32 * huge_page;
constexpr std::align_val_t cache_line{64};

}  // namespace

Arena::~Arena() {
  for (const Chunk& chunk : chunks_) {
    if (chunk.bytes >= huge_page) {
      munmap(chunk.memory, chunk.bytes + huge_page);
    } else {
      ::operator delete(chunk.memory, cache_line);
    }
  }
}

void Arena::grow(std::size_t bytes) {
  const std::size_t doubled =
      chunks_.empty() ? first_chunk : std::min(2 * chunks_.back().bytes, largest_doubling);
  std::size_t size = std::max(bytes, doubled);
  chunks_.reserve(chunks_.size() + 1);
  void* memory = nullptr;
  if (size < huge_page) {
    memory = ::operator new(size, cache_line);
    chunks_.push_back({memory, size});
  } else {
    size = (size + huge_page - 1) / huge_page * huge_page;
    std::size_t room = size + huge_page;
    memory = mmap(nullptr, room, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
    chunks_.push_back({memory, size});
    std::align(huge_page, size, memory, room);
    madvise(memory, size, MADV_HUGEPAGE);  // Only advice: small pages serve too.
  }
  next_ = static_cast<std::byte*>(memory);
  left_ = size;
}

}  // namespace tidewarp::detail
