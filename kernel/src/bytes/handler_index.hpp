#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "lp/lp_table.hpp"

namespace tidewarp::detail {

/// Gives each handler of the program a number that is the same in every build: a hash of the names
/// of its class and its message, and of the message's shape. None has 0.
class HandlerIndex {
 public:
  explicit HandlerIndex(const LpTable& lps);

  /// Throws `SnapshotError` if the number would lead back to another.
  std::uint32_t number_of(const Handler& handler, LpId target);
  /// Null if there is none. Classes in two files may have one name, and `target` tells them apart.
  const Handler* find(std::uint32_t number, LpId target);
  /// Of any handler of that message.
  [[nodiscard]] std::uint32_t number_of(const std::type_info& message) const;

  /// Those of the LPs' classes, and of their bases.
  [[nodiscard]] std::vector<const Handler*> in_use() const;
  /// "Job to Server".
  static std::string name_of(const Handler& handler);

 private:
  const LpTable& lps_;
  std::unordered_map<const Handler*, std::uint32_t> numbers_;
  std::unordered_map<std::uint32_t, std::vector<const Handler*>> handlers_;
  // Most messages are like the one before.
  const Handler* last_ = nullptr;
  std::uint32_t last_number_ = 0;
};

}  // namespace tidewarp::detail
