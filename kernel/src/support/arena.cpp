#include <algorithm>

#include "support/huge_pages.hpp"
#include "tidewarp/detail/pool.hpp"

namespace tidewarp::detail {

Arena::~Arena() {
  for (const Chunk& chunk : chunks_) free_block(chunk.memory, chunk.bytes);
}

void Arena::grow(std::size_t bytes) {
  constexpr std::size_t first_chunk = 4096;
  constexpr std::size_t largest_doubling = std::size_t{64} << 20U;
  const std::size_t doubled =
      chunks_.empty() ? first_chunk : std::min(2 * chunks_.back().bytes, largest_doubling);
  const std::size_t size = std::max(bytes, doubled);
  chunks_.reserve(chunks_.size() + 1);
  chunks_.push_back({allocate_block(size), size});
  next_ = static_cast<std::byte*>(chunks_.back().memory);
  left_ = size;
}

}  // namespace tidewarp::detail
