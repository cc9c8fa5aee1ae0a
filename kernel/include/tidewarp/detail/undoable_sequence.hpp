#pragma once

#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <iterator>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "tidewarp/detail/undo_log.hpp"

namespace tidewarp::detail {

template <class Data>
struct SequenceChange {
  enum class Kind { inserted, erased, edited };

  Kind kind;
  std::ptrdiff_t index;
  std::optional<typename Data::value_type> old;

  void undo(Data& data) && {
    const auto place = data.begin() + index;
    switch (kind) {
      case Kind::inserted:
        data.erase(place);
        break;
      case Kind::erased:
        data.insert(place, std::move(*old));
        break;
      case Kind::edited:
        *place = std::move(*old);
        break;
    }
  }
};

[[noreturn, gnu::noinline]] inline void throw_no_element(const char* operation, std::size_t index,
                                                         std::size_t size) {
  throw std::out_of_range(std::string(operation) + ": no element " + std::to_string(index) +
                          " in an undoable container of size " + std::to_string(size));
}

[[noreturn, gnu::noinline]] inline void throw_empty(const char* operation) {
  throw std::out_of_range(std::string(operation) + ": the undoable container is empty");
}

/// What UndoableVector and UndoableDeque share.
template <class Data>
class UndoableSequence {
 public:
  using value_type = typename Data::value_type;
  using size_type = std::size_t;
  using const_reference = typename Data::const_reference;
  using const_iterator = typename Data::const_iterator;
  using iterator = const_iterator;

  UndoableSequence() noexcept = default;
  UndoableSequence(std::initializer_list<value_type> values) : data_(Data(values)) {}
  explicit UndoableSequence(std::size_t count, const value_type& value = value_type())
      : data_(Data(count, value)) {}
  template <std::input_iterator It>
  UndoableSequence(It first, It last) : data_(Data(first, last)) {}

  [[nodiscard]] bool empty() const noexcept { return data_.read().empty(); }
  std::size_t size() const noexcept { return data_.read().size(); }
  const_iterator begin() const noexcept { return data_.read().begin(); }
  const_iterator end() const noexcept { return data_.read().end(); }
  auto rbegin() const noexcept { return data_.read().rbegin(); }
  auto rend() const noexcept { return data_.read().rend(); }

  const_reference operator[](std::size_t index) const { return at(index); }
  const_reference at(std::size_t index) const {
    require_element("at", index);
    return data_.read()[index];
  }
  const_reference front() const {
    require_any("front");
    return data_.read().front();
  }
  const_reference back() const {
    require_any("back");
    return data_.read().back();
  }

  /// An element to change. The reference must not outlive the handler.
  typename Data::reference edit(std::size_t index) {
    require_element("edit", index);
    Data& data = data_.write();
    if (auto* log = data_.log()) log->push({Kind::edited, signed_index(index), data[index]});
    return data[index];
  }

  void push_back(value_type value) {
    add(size(), [&](Data& data) { data.push_back(std::move(value)); });
  }
  template <class... Args>
  void emplace_back(Args&&... args) {
    add(size(), [&](Data& data) { data.emplace_back(std::forward<Args>(args)...); });
  }
  void pop_back() {
    require_any("pop_back");
    give_up(size() - 1).pop_back();
  }

  const_iterator insert(const const_iterator& place, value_type value) {
    const std::ptrdiff_t index = place - begin();
    add(static_cast<std::size_t>(index),
        [&](Data& data) { data.insert(data.begin() + index, std::move(value)); });
    return begin() + index;
  }
  const_iterator erase(const const_iterator& place) {
    const auto index = static_cast<std::size_t>(place - begin());
    require_element("erase", index);
    return give_up(index).erase(place);
  }

  // NOLINTNEXTLINE(performance-unnecessary-value-param): it may be one of the elements.
  void resize(std::size_t count, value_type value = value_type()) {
    while (size() > count) pop_back();
    while (size() < count) push_back(value);
  }
  void clear() noexcept { data_.clear(); }
  void swap(UndoableSequence& other) noexcept { std::swap(data_, other.data_); }

  friend bool operator==(const UndoableSequence& a, const UndoableSequence& b)
    requires std::equality_comparable<value_type>
  {
    return a.data_.equals(b.data_);
  }

 protected:
  void require_any(const char* operation) const {
    if (empty()) [[unlikely]]
      throw_empty(operation);
  }

  /// Runs `insertion`, which puts one element at `index`.
  template <class F>
  void add(std::size_t index, F insertion) {
    Data& data = data_.write();
    auto* log = data_.log();
    insertion(data);
    if (log) log->push({Kind::inserted, signed_index(index), std::nullopt});
  }

  /// Hands an element to the log. The caller then erases it from the data returned.
  Data& give_up(std::size_t index) {
    Data& data = data_.write();
    if (auto* log = data_.log()) {
      log->push({Kind::erased, signed_index(index), std::move(data[index])});
    }
    return data;
  }

 private:
  using Kind = typename SequenceChange<Data>::Kind;

  static std::ptrdiff_t signed_index(std::size_t index) noexcept {
    return static_cast<std::ptrdiff_t>(index);
  }

  void require_element(const char* operation, std::size_t index) const {
    if (index >= size()) [[unlikely]]
      throw_no_element(operation, index, size());
  }

  Versioned<Data, SequenceChange<Data>> data_;
};

}  // namespace tidewarp::detail
