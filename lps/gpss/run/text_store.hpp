#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "tidewarp/undoable.hpp"
#include "transaction.hpp"

namespace tidewarp::gpss::detail {

/// An LP's texts, within one limit: the lines of data streams, and what World's parameters and
/// savevalues keep. Those hold a handle in place of a number, so a transaction is no larger for it.
/// Throws Failure.
class TextStore {
 public:
  /// Every handle is at or below this, where no model's numbers are.
  static constexpr double highest_handle = -0x1p1023;

  /// Equal texts have one handle.
  double handle_of(const std::string& text);
  /// Null if the value is a number.
  const std::string* text_at(double value) const { return find({Line::kept_text, 0, value}); }

  const std::string* find(const Spot& spot) const;
  void put(const Spot& spot, std::string text);
  std::string take(const Spot& spot);
  void erase_all(Line line, std::uint32_t index);

  bool operator==(const TextStore&) const = default;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(texts_, bytes_);
  }

 private:
  UndoableMap<Spot, std::string> texts_;
  std::size_t bytes_ = 0;
};

}  // namespace tidewarp::gpss::detail
