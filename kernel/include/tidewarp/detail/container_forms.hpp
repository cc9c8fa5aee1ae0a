#pragma once

#include <cstddef>
#include <type_traits>
#include <utility>
#include <vector>

#include "tidewarp/detail/archive.hpp"
#include "tidewarp/detail/blank.hpp"
#include "tidewarp/detail/copyable.hpp"

// The standard containers and the undoable ones. They are told apart by what they offer, so that no
// model has to include them all.

namespace tidewarp::detail {

template <class... Parts>
inline constexpr FormOf forms_of[sizeof...(Parts)] = {&form<std::remove_cv_t<Parts>>...};

template <class T>
concept Complete = requires { sizeof(T); };  // NOLINT(bugprone-sizeof-expression)

/// One can be made and put into a container.
template <class T>
concept Insertable = has_blank<T>() && is_copyable<T>();

template <class T>
concept PlainNumber =
    std::is_arithmetic_v<T> && !std::is_same_v<T, bool> && !std::is_same_v<T, long double>;

template <class C>
concept Keyed = requires { typename C::mapped_type; };

template <class C>
struct Entry {
  using Key = typename C::value_type;
  using type = Key;
  static constexpr std::span<const FormOf> parts = forms_of<Key>;
  static constexpr bool is_insertable = Insertable<Key>;

  template <class Stored>
  static void transfer(Archive& archive, const Stored& entry) {
    archive.element(form<Key>(), static_cast<const void*>(std::addressof(entry)), sizeof(Stored));
  }
  static type make() { return blank<Key>(); }
  // NOLINTNEXTLINE(bugprone-return-const-ref-from-parameter): it is never given a temporary.
  static const Key& key_of(const Key& entry) { return entry; }
};

template <Keyed C>
struct Entry<C> {
  using Key = typename C::key_type;
  using Mapped = std::remove_const_t<typename C::mapped_type>;
  using type = std::pair<Key, Mapped>;
  static constexpr std::span<const FormOf> parts = forms_of<Key, Mapped>;
  static constexpr bool is_insertable = Insertable<Key> && Insertable<Mapped>;

  template <class Stored>
  static void transfer(Archive& archive, const Stored& entry) {
    archive.element(form<Key>(), std::addressof(entry.first), sizeof(Key));
    archive.element(form<Mapped>(), std::addressof(entry.second), sizeof(Mapped));
  }
  static type make() { return {blank<Key>(), blank<Mapped>()}; }
  template <class Stored>
  static const Key& key_of(const Stored& entry) {
    return entry.first;
  }
};

template <class C>
typename Entry<C>::type load_entry(Archive& archive) {
  auto entry = Entry<C>::make();
  Entry<C>::transfer(archive, entry);
  return entry;
}

/// Handlers may go through it, so it gets its old order and its old number of buckets. An entry
/// goes in front of those of its bucket, and a new bucket in front of all.
template <class C>
void load_hashed(Archive& archive, C& table, std::size_t count) {
  std::vector<typename Entry<C>::type> entries;
  for (; count > 0; --count) entries.push_back(load_entry<C>(archive));
  float most_load = 0;
  archive(most_load);
  const std::size_t buckets = archive.buckets(0);
  if (!(most_load >= 0x1p-10F && most_load <= 0x1p20F)) archive.reject("a hash table's load");
  C loaded;
  loaded.max_load_factor(most_load);
  if (loaded.bucket_count() != buckets) loaded.rehash(buckets);
  if constexpr (!requires { loaded.insert(*loaded.begin()).second; }) {
    // Where an equal key goes among its like differs from table to table, so they are put in order
    // afterwards.
    for (auto entry = entries.rbegin(); entry != entries.rend(); ++entry) loaded.emplace(*entry);
    auto entry = entries.begin();
    for (const auto& stored : loaded) {
      if (!loaded.key_eq()(Entry<C>::key_of(stored), Entry<C>::key_of(*entry)))
        archive.reject("the order of a hash table");
      auto* const place = const_cast<typename C::value_type*>(std::addressof(stored));
      std::destroy_at(place);
      std::construct_at(place, std::move(*entry++));
    }
  } else {
    for (; !entries.empty(); entries.pop_back()) loaded.emplace(std::move(entries.back()));
  }
  table.swap(loaded);
}

template <class C>
void load_container(Archive& archive, C& container, std::size_t count) {
  using Element = typename Entry<C>::type;
  if constexpr (requires { typename C::hasher; }) {
    load_hashed(archive, container, count);
  } else if constexpr (requires(Element& entry) { container.emplace_hint({}, entry); }) {
    for (container.clear(); count > 0; --count)
      container.emplace_hint(container.end(), load_entry<C>(archive));
  } else if constexpr (Keyed<C>) {
    for (container.clear(); count > 0; --count) container.insert(load_entry<C>(archive));
  } else if constexpr (requires { container.before_begin(); }) {
    container.clear();
    for (auto last = container.before_begin(); count > 0; --count)
      last = container.insert_after(last, load_entry<C>(archive));
  } else {
    // Those that are there keep what their `serialize` leaves out.
    while (container.size() > count) container.pop_back();
    if constexpr (std::is_same_v<Element, bool>) container.clear();
    for (const Element& element : std::as_const(container)) Entry<C>::transfer(archive, element);
    while (container.size() < count) container.push_back(load_entry<C>(archive));
  }
}

template <class C>
consteval Flaw flaw_of_container() {
  if constexpr (requires { typename C::hasher; }) {
    if (!std::is_empty_v<typename C::hasher> || !std::is_empty_v<typename C::key_equal> ||
        !std::is_default_constructible_v<C>) {
      return Flaw::ordering;
    }
  } else if constexpr (requires { typename C::key_compare; }) {
    if (!std::is_empty_v<typename C::key_compare>) return Flaw::ordering;
  }
  return Entry<C>::is_insertable ? Flaw::none : Flaw::no_blank;
}

template <class C>
void transfer_container(Archive& archive, void* erased) {
  C& container = *static_cast<C*>(erased);
  using Element = typename C::value_type;
  std::size_t count = 0;
  if constexpr (requires { container.size(); }) {
    count = container.size();
  } else {
    count = static_cast<std::size_t>(std::distance(container.begin(), container.end()));
  }
  count = archive.length(count);
  if constexpr (PlainNumber<Element> && requires { container.data(); }) {
    if (archive.loads()) container.resize(count);
    archive.elements(container.data(), count * sizeof(Element));
  } else if (!archive.loads()) {
    for (const Element& entry : std::as_const(container)) Entry<C>::transfer(archive, entry);
    if constexpr (requires { typename C::hasher; }) {
      archive(container.max_load_factor());
      archive.buckets(container.bucket_count());
    }
  } else if constexpr (flaw_of_container<C>() == Flaw::none) {
    load_container(archive, container, count);
  }
}

template <class C>
consteval Form container_form() {
  const char* kind = "list";
  if constexpr (requires { typename C::key_type; }) kind = "sorted";
  if constexpr (requires { typename C::hasher; }) kind = "hashed";
  return {kind, 0, Entry<C>::parts, &typeid(C), &transfer_container<C>, flaw_of_container<C>()};
}

/// A stack or a queue is its container, so a heap keeps the order of its ties.
template <class Adaptor>
consteval Form adaptor_form() {
  struct Opened : Adaptor {
    static void transfer(Archive& archive, void* object) {
      archive(static_cast<Adaptor*>(object)->*&Opened::c);
    }
  };
  Form made{"adaptor", 0, forms_of<typename Adaptor::container_type>, &typeid(Adaptor),
            &Opened::transfer};
  if constexpr (requires { typename Adaptor::value_compare; }) {
    if (!std::is_empty_v<typename Adaptor::value_compare>) made.flaw = Flaw::ordering;
  }
  return made;
}

}  // namespace tidewarp::detail
