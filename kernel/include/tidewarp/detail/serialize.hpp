#pragma once

#include <cstdint>
#include <type_traits>

#include "tidewarp/detail/aggregates.hpp"
#include "tidewarp/detail/archive.hpp"

// A class's own `serialize`, in cereal's convention. Cereal's archives cannot be handed to it: they
// trust lengths, and do not compile for a type that cannot be saved.

namespace cereal {
class access;
}

namespace tidewarp::detail {

template <bool Loading>
class FieldArchive {
 public:
  using is_loading = std::bool_constant<Loading>;
  using is_saving = std::bool_constant<!Loading>;

  explicit FieldArchive(Archive& archive) : archive_(archive) {}

  template <class... Each>
  FieldArchive& operator()(const Each&... each) {
    (take(each), ...);
    return *this;
  }
  template <class T>
  FieldArchive& operator&(const T& field) {
    return (*this)(field);
  }
  template <class T>
  FieldArchive& operator<<(const T& field) {
    return (*this)(field);
  }
  template <class T>
  FieldArchive& operator>>(const T& field) {
    return (*this)(field);
  }

  /// For Tidewarp's own classes.
  [[nodiscard]] Archive& plain() const { return archive_; }

 private:
  template <class T>
  void take(const T& field) {
    if constexpr (!name_onwards<T>().starts_with("cereal::")) {
      archive_.field(form<T>(), static_cast<const void*>(std::addressof(field)));
    } else if constexpr (requires { field.base_ptr; }) {
      take(*field.base_ptr);
    } else if constexpr (requires { field.data; }) {
      archive_.raw_field(field.data, field.size);
    } else if constexpr (requires { field.size; }) {
      const std::size_t count = archive_.buckets(field.size);
      if constexpr (Loading) {
        auto& size = const_cast<T&>(field).size;
        size = static_cast<std::remove_reference_t<decltype(size)>>(count);
      }
    } else {
      if constexpr (requires { field.key; }) take(field.key);
      take(field.value);
    }
  }

  Archive& archive_;
};

template <class T>
struct CerealAccess {
  using type = cereal::access;  // It is complete only where the model has included it.
};

template <class T, class... Version>
concept SerializesOpenly = requires(T& object, FieldArchive<true>& archive, Version... version) {
  object.serialize(archive, version...);
};
template <class T, class... Version>
concept SerializesByFriend = requires(T& object, FieldArchive<true>& archive, Version... version) {
  CerealAccess<T>::type::member_serialize(archive, object, version...);
};

/// A const one cannot load, so it is meant for something else.
template <class T>
concept Serializes = !SerializesOpenly<const T> && !SerializesOpenly<const T, std::uint32_t> &&
                     (SerializesOpenly<T> || SerializesOpenly<T, std::uint32_t> ||
                      SerializesByFriend<T> || SerializesByFriend<T, std::uint32_t>);

template <class Function, class Class>
Class* owner_of(Function Class::* member);

/// A base's function would leave out the class's own members.
template <class T>
concept InheritsSerialize = requires {
  requires !std::is_same_v<decltype(owner_of(&T::template serialize<FieldArchive<true>>)), T*>;
};

template <class T, bool Loading>
void call_serialize(Archive& plain, void* erased) {
  FieldArchive<Loading> archive(plain);
  T& object = *static_cast<T*>(erased);
  if constexpr (SerializesOpenly<T>) {
    object.serialize(archive);
  } else if constexpr (SerializesOpenly<T, std::uint32_t>) {
    object.serialize(archive, std::uint32_t{0});
  } else if constexpr (SerializesByFriend<T>) {
    CerealAccess<T>::type::member_serialize(archive, object);
  } else {
    CerealAccess<T>::type::member_serialize(archive, object, std::uint32_t{0});
  }
}

template <class T>
void transfer_fields(Archive& archive, void* object) {
  archive.fields(form<T>(), object,
                 archive.loads() ? &call_serialize<T, true> : &call_serialize<T, false>);
}

}  // namespace tidewarp::detail
