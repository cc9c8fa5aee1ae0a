#pragma once

#include <memory>
#include <new>

#include "lp/lp.hpp"
#include "tidewarp/detail/copy_purpose.hpp"

namespace tidewarp::detail {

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
