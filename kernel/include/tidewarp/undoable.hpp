#pragma once

// Containers for large LP states. Use them as ordinary members: they copy, move and compare by
// value. The kernel saves one in constant time, and rolls it back through a log of its changes.
//
// Elements are read through const references, and changed through edit(), which logs the old value.
// Asking for an element that is not there throws std::out_of_range. In an optimistic run, moving or
// swapping a whole container inside a handler costs as much as copying it.

#include <concepts>
#include <cstddef>
#include <deque>
#include <functional>
#include <initializer_list>
#include <map>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "tidewarp/detail/undo_log.hpp"
#include "tidewarp/detail/undoable_sequence.hpp"

namespace tidewarp {

/// A std::vector that rolls back through an undo log.
template <class T>
class UndoableVector : public detail::UndoableSequence<std::vector<T>> {
 public:
  using detail::UndoableSequence<std::vector<T>>::UndoableSequence;
};

/// A std::deque that rolls back through an undo log.
template <class T>
class UndoableDeque : public detail::UndoableSequence<std::deque<T>> {
 public:
  using detail::UndoableSequence<std::deque<T>>::UndoableSequence;

  void push_front(T value) {
    this->add(0, [&](std::deque<T>& data) { data.push_front(std::move(value)); });
  }
  void pop_front() {
    this->require_any("pop_front");
    this->give_up(0).pop_front();
  }
};

/// A std::map that rolls back through an undo log. With begin() and erase() it is a priority queue.
/// `Compare` has no state.
template <class K, class V, class Compare = std::less<K>>
class UndoableMap {
  using Data = std::map<K, V, Compare>;

 public:
  using key_type = K;
  using mapped_type = V;
  using value_type = std::pair<const K, V>;
  using size_type = std::size_t;
  using const_iterator = typename Data::const_iterator;
  using iterator = const_iterator;

  UndoableMap() noexcept = default;
  UndoableMap(std::initializer_list<value_type> values) : data_(Data(values)) {}

  [[nodiscard]] bool empty() const noexcept { return data_.read().empty(); }
  std::size_t size() const noexcept { return data_.read().size(); }
  const_iterator begin() const noexcept { return data_.read().begin(); }
  const_iterator end() const noexcept { return data_.read().end(); }
  auto rbegin() const noexcept { return data_.read().rbegin(); }
  auto rend() const noexcept { return data_.read().rend(); }

  const_iterator find(const K& key) const { return data_.read().find(key); }
  const_iterator lower_bound(const K& key) const { return data_.read().lower_bound(key); }
  const_iterator upper_bound(const K& key) const { return data_.read().upper_bound(key); }
  bool contains(const K& key) const { return data_.read().contains(key); }
  const V& at(const K& key) const { return existing(data_.read(), key)->second; }

  /// The value of a key that is present, to change. The reference must not outlive the handler.
  V& edit(const K& key) { return edit_at(existing(data_.write(), key)); }

  /// As edit(), but adds a key that is absent.
  V& operator[](const K& key) {
    const auto [it, added] = add(key);
    return added ? it->second : edit_at(it);
  }

  /// Does nothing if the key is present.
  template <class... Args>
  std::pair<const_iterator, bool> try_emplace(const K& key, Args&&... args) {
    return add(key, std::forward<Args>(args)...);
  }
  std::pair<const_iterator, bool> insert(const value_type& entry) {
    return add(entry.first, entry.second);
  }
  std::pair<const_iterator, bool> insert(value_type&& entry) {
    return add(entry.first, std::move(entry.second));
  }
  std::pair<const_iterator, bool> insert_or_assign(const K& key, V value) {
    const auto result = add(key, std::move(value));
    // NOLINTNEXTLINE(bugprone-use-after-move): add() moves nothing if the key is there.
    if (!result.second) edit_at(result.first) = std::move(value);
    return result;
  }

  const_iterator erase(const_iterator place) {
    if (place == end()) throw std::out_of_range("UndoableMap::erase: the iterator is end()");
    Data& data = data_.write();
    auto* log = data_.log();
    if (!log) return data.erase(place);
    auto node = data.extract(place++);
    log->push({std::move(node.key()), std::move(node.mapped())});
    return place;
  }
  std::size_t erase(const K& key) {
    const auto it = find(key);
    if (it == end()) return 0;
    erase(it);
    return 1;
  }

  void clear() noexcept { data_.clear(); }
  void swap(UndoableMap& other) noexcept { std::swap(data_, other.data_); }

  friend bool operator==(const UndoableMap& a, const UndoableMap& b)
    requires std::equality_comparable<K> && std::equality_comparable<V>
  {
    return a.data_.equals(b.data_);
  }

 private:
  /// What a key held before; nothing if it was absent.
  struct Change {
    K key;
    std::optional<V> old;

    void undo(Data& data) && {
      if (old) {
        data.insert_or_assign(std::move(key), std::move(*old));
      } else {
        data.erase(key);
      }
    }
  };

  template <class Map>
  static auto existing(Map& data, const K& key) {
    const auto it = data.find(key);
    if (it == data.end()) throw std::out_of_range("UndoableMap: the key is not in the map");
    return it;
  }

  template <class... Args>
  std::pair<typename Data::iterator, bool> add(const K& key, Args&&... args) {
    Data& data = data_.write();
    auto* log = data_.log();
    if (!log) return data.try_emplace(key, std::forward<Args>(args)...);
    // Copied first: if that throws, the data and the log still agree.
    Change change{key, std::nullopt};
    const auto result = data.try_emplace(key, std::forward<Args>(args)...);
    if (result.second) log->push(std::move(change));
    return result;
  }

  V& edit_at(typename Data::iterator it) {
    if (auto* log = data_.log()) log->push({it->first, it->second});
    return it->second;
  }

  detail::Versioned<Data, Change> data_;
};

}  // namespace tidewarp
