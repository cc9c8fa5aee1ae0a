#pragma once

#include <array>
#include <limits>
#include <optional>
#include <tuple>
#include <type_traits>
#include <variant>

#include "tidewarp/detail/container_forms.hpp"
#include "tidewarp/detail/serialize.hpp"

// The form of each type. Whatever the type, this compiles: one that cannot be saved gets a flaw.

namespace tidewarp {

template <class T>
class Address;
template <class T>
class Group;
template <class Message>
class Recipient;
class Random;
class Timer;

namespace detail {

template <std::size_t Size>
void transfer_bytes(Archive& archive, void* object) {
  archive.bytes(object, Size);
}

template <class T, std::size_t Size = sizeof(T)>
consteval Form bytes_form(const char* kind) {
  return {kind, Size, {}, &typeid(T), &transfer_bytes<Size>};
}

template <class T>
consteval Form flawed_form(Flaw flaw) {
  return {"flawed", 0, {}, &typeid(T), nullptr, flaw};
}

template <class T>
consteval Form number_form() {
  if constexpr (std::is_enum_v<T>) {
    Form made = number_form<std::underlying_type_t<T>>();
    made.info = &typeid(T);
    return made;
  } else if constexpr (std::is_same_v<T, bool>) {
    return {"bool", 1, {}, &typeid(T), [](Archive& archive, void* flag) { archive.truth(flag); }};
  } else if constexpr (std::is_floating_point_v<T>) {
    // The 80-bit format leaves the rest of its object unset.
    return bytes_form<T, (std::numeric_limits<T>::digits == 64 ? 10 : sizeof(T))>("real");
  } else {
    return bytes_form<T>(std::is_same_v<T, char> ? "char" : T(-1) < T(0) ? "int" : "uint");
  }
}

template <class T, class Each, std::size_t Count>
consteval Form array_form() {
  return {"array", Count, forms_of<Each>, &typeid(T), [](Archive& archive, void* first) {
            if constexpr (PlainNumber<Each>) {
              archive.bytes(first, Count * sizeof(Each));
            } else {
              archive.array(form<std::remove_cv_t<Each>>(), first, sizeof(Each), Count);
            }
          }};
}

template <class... Each>
struct MemberList {
  static constexpr std::span<const FormOf> parts = forms_of<Each...>;
};

struct ListMembers {
  template <class... Each>
  MemberList<Each...> operator()(const Each&... /*each*/) const {
    return {};
  }
};

struct TransferMembers {
  /// A bit-field or a reference shows itself by lying outside the object.
  template <class... Each>
  void operator()(const Each&... each) const {
    archive.members(whole, object, size,
                    {static_cast<const volatile void*>(std::addressof(each))...});
  }

  Archive& archive;
  const Form& whole;
  const void* object;
  std::size_t size;
};

template <class T, std::size_t Count>
consteval Form aggregate_form() {
  using Listed = decltype(Arity<Count>::bind(std::declval<const T&>(), ListMembers{}));
  return {"record", Count, Listed::parts, &typeid(T), [](Archive& archive, void* object) {
            Arity<Count>::bind(*static_cast<const T*>(object),
                               TransferMembers{archive, form<T>(), object, sizeof(T)});
          }};
}

/// No trait names a base class, but an initializer is told which it has to make.
template <class T>
struct SoleBase {
  struct Catcher {
    template <class Base>
      requires(std::is_base_of_v<Base, T> && !std::is_same_v<Base, T>)
    operator Base() const {
      throw &form<Base>();  // NOLINT(misc-throw-by-value-catch-by-reference)
    }
  };

  static const Form& base() {
    static const Form& found = []() -> const Form& {
      try {
        [[maybe_unused]] const T never_made{Catcher{}};
      } catch (const Form* thrown) {  // NOLINT(misc-throw-by-value-catch-by-reference)
        return *thrown;
      }
      __builtin_trap();
    }();
    return found;
  }
  static void transfer(Archive& archive, void* object) { archive.value(base(), object); }
  static constexpr FormOf parts[] = {&base};
};

/// For the templates that are known by name.
template <class T>
struct KnownForm;

template <class Each, std::size_t Count>
struct KnownForm<std::array<Each, Count>> {
  static consteval Form make() { return array_form<std::array<Each, Count>, Each, Count>(); }
};

template <class T, class... Each>
struct TupleForm {
  static void transfer(Archive& archive, void* object) {
    std::apply([&](const auto&... each) { archive(each...); }, *static_cast<const T*>(object));
  }
  static consteval Form make() {
    if constexpr ((std::is_reference_v<Each> || ...)) {
      return flawed_form<T>(Flaw::pointer);
    } else {
      return {"record", sizeof...(Each), forms_of<Each...>, &typeid(T), &transfer};
    }
  }
};
template <class First, class Second>
struct KnownForm<std::pair<First, Second>> : TupleForm<std::pair<First, Second>, First, Second> {};
template <class First, class... Rest>
struct KnownForm<std::tuple<First, Rest...>>
    : TupleForm<std::tuple<First, Rest...>, First, Rest...> {};

template <class Each>
struct KnownForm<std::optional<Each>> {
  using Plain = std::remove_cv_t<Each>;
  static void transfer(Archive& archive, void* object) {
    auto& optional = *static_cast<std::optional<Each>*>(object);
    const bool is_set = archive.choice(optional.has_value() ? 1 : 0, 2) == 1;
    if constexpr (Insertable<Plain>) {
      if (!is_set && optional.has_value()) optional.reset();
      if (is_set && !optional.has_value()) optional.emplace(blank<Plain>());
    }
    if (is_set) archive(*optional);
  }
  static consteval Form make() {
    return {"choice",       0,
            forms_of<Each>, &typeid(std::optional<Each>),
            &transfer,      Insertable<Plain> ? Flaw::none : Flaw::no_blank};
  }
};

template <class... Each>
struct KnownForm<std::variant<Each...>> {
  using T = std::variant<Each...>;
  static constexpr bool is_loadable = (Insertable<std::remove_cv_t<Each>> && ...);

  template <std::size_t Index = 0>
  static void transfer_as(Archive& archive, T& variant, std::size_t index) {
    if constexpr (Index < sizeof...(Each)) {
      if (index != Index) return transfer_as<Index + 1>(archive, variant, index);
      if constexpr (is_loadable) {
        using Plain = std::remove_cv_t<std::variant_alternative_t<Index, T>>;
        if (variant.index() != Index) variant.template emplace<Index>(blank<Plain>());
      }
      archive(*std::get_if<Index>(&variant));
    }
  }
  static void transfer(Archive& archive, void* object) {
    T& variant = *static_cast<T*>(object);
    transfer_as(archive, variant, archive.choice(variant.index(), sizeof...(Each)));
  }
  static consteval Form make() {
    return {"choice",   sizeof...(Each), forms_of<Each...>,
            &typeid(T), &transfer,       is_loadable ? Flaw::none : Flaw::no_blank};
  }
};

template <class Lp>
struct KnownForm<Address<Lp>> {
  static consteval Form make() { return bytes_form<Address<Lp>>("address"); }
};
template <class Lp>
struct KnownForm<Group<Lp>> {
  static consteval Form make() { return bytes_form<Group<Lp>>("group"); }
};
template <class Message>
struct KnownForm<Recipient<Message>> {
  static void transfer(Archive& archive, void* object) {
    auto& recipient = *static_cast<Recipient<Message>*>(object);
    archive.bytes(&recipient.id_, sizeof(LpId));
    archive.handler(recipient.handler_, recipient.id_);
  }
  static consteval Form make() {
    return {"recipient", 0, {}, &typeid(Recipient<Message>), &transfer};
  }
};

template <class T>
void transfer_pointer(Archive& archive, void* pointer) {
  if constexpr (Complete<std::remove_pointer_t<T>> && !std::is_void_v<std::remove_pointer_t<T>>) {
    archive.pointer(form<T>(), pointer, sizeof(std::remove_pointer_t<T>));
  } else {
    archive.pointer(form<T>(), pointer, 1);
  }
}

/// It cannot be saved, but shared data may own through it what states point to.
template <class T>
void follow_owner(Archive& archive, void* pointer) {
  using Owned = std::remove_cv_t<typename T::element_type>;
  if constexpr (Complete<Owned> && std::is_class_v<Owned>) {
    if constexpr (std::is_convertible_v<decltype(std::declval<T>().get()), const Owned*>) {
      if (const Owned* owned = static_cast<T*>(pointer)->get())
        archive.follow(form<Owned>(), owned, sizeof(Owned));
    }
  }
}

template <class T>
void transfer_bits(Archive& archive, void* object) {
  T& bits = *static_cast<T*>(object);
  for (std::size_t i = 0; i < bits.size(); ++i) {
    bool bit = bits[i];
    archive.truth(&bit);
    if (archive.loads()) bits[i] = bit;
  }
}

// NOLINTBEGIN(bugprone-branch-clone): each condition may be asked only if those before fail.
template <class T>
consteval Form standard_form() {
  if constexpr (requires { typename T::container_type; } && requires(T& it) { it.pop(); }) {
    return adaptor_form<T>();
  } else if constexpr (requires(T& it) {
                         typename T::value_type;
                         it.clear();
                         it.begin();
                       }) {
    if constexpr (Complete<typename T::value_type> && !requires(T& it) { it.native(); }) {
      return container_form<T>();
    } else {
      return flawed_form<T>(Flaw::opaque);
    }
  } else if constexpr (requires(T& it) {
                         typename T::element_type;
                         it.get();
                       }) {
    return {"flawed", 0, {}, &typeid(T), &follow_owner<T>, Flaw::pointer};
  } else if constexpr (requires(T& it) { it.data(); } || requires(T& it) { it.target_type(); }) {
    return flawed_form<T>(Flaw::pointer);
  } else if constexpr (requires(T& it) { it.flip(0); }) {
    return {"bits", T().size(), {}, &typeid(T), &transfer_bits<T>};
  } else if constexpr (requires(T& it) {
                         typename T::period;
                         it.count();
                       }) {
    return array_form<T, typename T::rep, 1>();
  } else if constexpr (requires(T& it) { it.imag(); }) {
    return array_form<T, typename T::value_type, 2>();
  } else {
    return flawed_form<T>(Flaw::opaque);
  }
}

template <class T>
consteval Form class_form() {
  if constexpr (requires { sizeof(KnownForm<T>); }) {
    return KnownForm<T>::make();
  } else if constexpr (std::is_same_v<T, Timer>) {
    return bytes_form<T>("timer");
  } else if constexpr (std::is_same_v<T, Random>) {
    return {"random", 0, {}, &typeid(T), [](Archive& archive, void* it) { archive.stream(it); }};
  } else if constexpr (Serializes<T> && !InheritsSerialize<T>) {
    return {"class", 0, {}, &typeid(T), &transfer_fields<T>};
  } else if constexpr (std::is_empty_v<T>) {
    return {"record", 0, {}, &typeid(T), [](Archive&, void*) {}};
  } else if constexpr (name_onwards<T>().starts_with("std::") ||
                       name_onwards<T>().starts_with("tidewarp::Undoable")) {
    return standard_form<T>();
  } else if constexpr (count_members<T>() != unknown_members) {
    return aggregate_form<T, count_members<T>()>();
  } else if constexpr (only_wraps_its_base<T>()) {
    return {"record", 1, SoleBase<T>::parts, &typeid(T), &SoleBase<T>::transfer};
  } else {
    return flawed_form<T>(InheritsSerialize<T> ? Flaw::inherits : Flaw::opaque);
  }
}

__extension__ using WideInt = __int128;
__extension__ using WideUnsigned = unsigned __int128;

template <class T>
consteval Form make_form() {
  if constexpr (std::is_class_v<T> || std::is_union_v<T>) {
    return class_form<T>();
  } else if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T> || std::is_same_v<T, WideInt> ||
                       std::is_same_v<T, WideUnsigned>) {
    return number_form<T>();
  } else if constexpr (std::is_bounded_array_v<T>) {
    return array_form<T, std::remove_extent_t<T>, std::extent_v<T>>();
  } else if constexpr (std::is_pointer_v<T> && !std::is_function_v<std::remove_pointer_t<T>>) {
    return {"pointer", 0, {}, &typeid(T), &transfer_pointer<T>};
  } else {
    return flawed_form<T>(std::is_scalar_v<T> ? Flaw::pointer : Flaw::opaque);
  }
}
// NOLINTEND(bugprone-branch-clone)

template <class T>
const Form& form() {
  static constexpr Form made = make_form<T>();
  return made;
}

template <class T>
std::shared_ptr<void> make_boxed() {
  if constexpr (has_blank<T>()) {
    // One kind of control block serves all types.
    void (*const destroy)(void*) = [](void* object) {
      std::destroy_at(static_cast<T*>(object));
      ::operator delete(object, std::align_val_t{alignof(T)});
    };
    void* memory = ::operator new(sizeof(T), std::align_val_t{alignof(T)});
    try {
      ::new (memory) T(blank<T>());
    } catch (...) {
      ::operator delete(memory, std::align_val_t{alignof(T)});
      throw;
    }
    return {memory, destroy};
  } else {
    return nullptr;
  }
}

template <class T>
inline constexpr Box box{&form<std::remove_cv_t<T>>, &make_boxed<std::remove_cv_t<T>>};

}  // namespace detail
}  // namespace tidewarp
