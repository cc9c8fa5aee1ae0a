#include <memory>
#include <new>
#include <utility>

#include "tidewarp/devs/detail/cluster.hpp"

namespace tidewarp::devs::detail {
namespace {

constexpr std::align_val_t block_alignment{64};

/// Where the next simulator goes in a block of which `used` bytes are taken.
std::size_t offset_for(const SimulatorType& type, std::size_t used) {
  return (used + type.alignment - 1) / type.alignment * type.alignment;
}

std::size_t block_size(std::span<const Members::Recruit> recruits) {
  std::size_t used = recruits.size() * sizeof(Member);
  for (const auto& recruit : recruits) used = offset_for(*recruit.type, used) + recruit.type->size;
  return used;
}

}  // namespace

// The other constructors delegate to this one, so that the destructor runs if they throw.
Members::Members(std::size_t bytes)
    : members_(static_cast<Member*>(::operator new(bytes, block_alignment))), bytes_(bytes) {}

Members::Members(std::span<const Recruit> recruits) : Members(block_size(recruits)) {
  std::size_t used = recruits.size() * sizeof(Member);
  for (const Recruit& recruit : recruits) {
    used = offset_for(*recruit.type, used);
    std::construct_at(members_ + size_, recruit.member)->offset = static_cast<std::uint32_t>(used);
    recruit.type->emplace(at(used), recruit.initial, recruit.random);
    used += recruit.type->size;
    ++size_;
  }
}

Members::Members(const Members& other) : Members(other.bytes_) {
  for (; size_ < other.size_; ++size_) {
    std::construct_at(members_ + size_, other[size_]);
    other.simulator(size_).copy_to(at(other[size_].offset));
  }
  blame(other.culprit_.load(std::memory_order_relaxed));
}

Members& Members::operator=(const Members& other) {
  if (this == &other) return *this;
  for (std::uint32_t i = 0; i < size_; ++i) {
    members_[i] = other[i];
    simulator(i).assign(other.simulator(i));
  }
  blame(other.culprit_.load(std::memory_order_relaxed));
  return *this;
}

Members::Members(Members&& other) noexcept
    : members_(std::exchange(other.members_, nullptr)),
      bytes_(other.bytes_),
      size_(std::exchange(other.size_, 0)),
      culprit_(other.culprit_.load(std::memory_order_relaxed)) {}

Members::~Members() {
  for (std::uint32_t i = 0; i < size_; ++i) std::destroy_at(&simulator(i));
  ::operator delete(members_, block_alignment);
}

bool Members::operator==(const Members& other) const {
  for (std::uint32_t i = 0; i < size_; ++i) {
    if (!simulator(i).looks_like(other.simulator(i))) return false;
  }
  return true;
}

}  // namespace tidewarp::devs::detail
