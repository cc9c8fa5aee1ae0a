#pragma once

#include <algorithm>
#include <cstring>
#include <memory>
#include <new>

#include "lp/lp.hpp"
#include "tidewarp/detail/copy_purpose.hpp"

namespace tidewarp::detail {

/// A small trivial state is saved as plain bytes, in whole units.
struct SmallState {
  static constexpr std::size_t unit = alignof(Lp);

  /// 0 for any other state.
  static std::uint16_t bytes_of(const LpType& type) {
    if (type.never_undone) return unit;  // They are never put back, so the first few will do.
    if (!type.trivial || type.size > 256) return 0;
    return static_cast<std::uint16_t>((type.size + unit - 1) / unit * unit);
  }

  static void copy(void* to, const void* from, std::size_t bytes) {
    std::memcpy(to, from, unit);
    if (bytes > unit) {
      std::memcpy(static_cast<char*>(to) + unit, static_cast<const char*>(from) + unit,
                  bytes - unit);
    }
  }
};

/// An estimate: what a state owns on the heap shows only in how long it takes to copy.
inline std::size_t bytes_of_copy(const LpType& type, double nanoseconds) {
  constexpr double bytes_per_ns = 4;
  return std::max(type.size, static_cast<std::size_t>(std::min(nanoseconds * bytes_per_ns, 1e9)));
}

/// Copies of a modeller's object on the heap.
class StateCopier {
 public:
  explicit StateCopier(const LpType& type) : type_(&type) {}

  [[nodiscard]] void* copy(const void* state, CopyPurpose purpose) const {
    void* memory = over_aligned() ? ::operator new(type_->size, std::align_val_t{type_->alignment})
                                  : ::operator new(type_->size);
    try {
      const CopyScope scope(purpose);
      type_->copy(memory, state);
    } catch (...) {
      free(memory);
      throw;
    }
    return memory;
  }

  /// Makes an earlier checkpoint one of `state`. Containers mostly keep their memory through that.
  void refresh(void* checkpoint, const void* state) const {
    const CopyScope scope(CopyPurpose::checkpoint);
    type_->assign(checkpoint, state);
  }

  void restore(void* state, const void* checkpoint) const {
    const CopyScope scope(CopyPurpose::restore);
    type_->assign(state, checkpoint);
  }

  /// Destroys a copy, if there is one.
  void operator()(void* copy) const {
    if (copy == nullptr) return;
    type_->destroy(copy);
    free(copy);
  }

 private:
  [[nodiscard]] bool over_aligned() const {
    return type_->alignment > __STDCPP_DEFAULT_NEW_ALIGNMENT__;
  }
  void free(void* memory) const {
    if (over_aligned()) {
      ::operator delete(memory, std::align_val_t{type_->alignment});
    } else {
      ::operator delete(memory);
    }
  }

  const LpType* type_;
};

using StateCopy = std::unique_ptr<void, StateCopier>;

}  // namespace tidewarp::detail
