#pragma once

#include <memory>
#include <typeinfo>
#include <vector>

#include "tidewarp/context.hpp"
#include "tidewarp/types.hpp"

namespace tidewarp::devs::detail {

struct RecordType {
  const std::type_info* info;
  void (*emit)(Context& context, const void* record);
};

template <class T>
void emit_record(Context& context, const void* record) {
  context.emit(*static_cast<const T*>(record));
}

template <class T>
inline constexpr RecordType record_type{&typeid(T), &emit_record<T>};

/// What a transition has done besides changing its state.
struct Asides {
  struct Emitted {
    const RecordType* type;
    std::shared_ptr<const void> value;
  };

  std::vector<Emitted> records;
  Time lost_advance = 0;  // A time advance too small to move the clock.
  bool stop = false;
};

/// Not inline, so that the many transitions with no asides stay small.
struct DeleteAsides {
  void operator()(Asides* asides) const noexcept;
};

/// Empty until a transition has an aside. The simulator empties it again.
using AsideSlot = std::unique_ptr<Asides, DeleteAsides>;

/// Throws if there is no slot.
Asides& open_asides(AsideSlot* slot);

}  // namespace tidewarp::devs::detail
