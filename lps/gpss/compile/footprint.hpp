#pragma once

#include <map>
#include <set>
#include <utility>
#include <vector>

#include "code.hpp"

namespace tidewarp::gpss::detail {

/// How deep variables and functions may refer to one another.
inline constexpr unsigned max_definition_depth = 32;

/// All that some expressions and operands can read or change.
struct Footprint {
  /// Entities with state, and blocks. An index of `none` stands for every one of the kind.
  std::set<std::pair<Kind, std::uint32_t>> entities;
  /// One expression for each different parameter, or other attribute, of the transaction.
  std::map<std::pair<Attribute, std::uint32_t>, Expr> of_transaction;
  bool reads_clock = false;
  bool random = false;
  bool reads_count = false;  // of terminations, or of the members of a family or a group
  bool reads_numbers = false;

  void add(const Code& code, Expr expr);
  void add(const Code& code, const Ref& entity);
  void add(const Code& code, const Block& block);
  void add(const Code& code, const Transput& transput);

 private:
  void add_items(const Code& code, const std::vector<Item>& items);
  void add_node(const Code& code, Expr expr, std::vector<Expr>& pending);
  void add_entity(const Code& code, const Ref& entity, std::vector<Expr>& pending);
  void drain(const Code& code, std::vector<Expr>& pending);

  std::set<std::pair<Kind, std::uint32_t>> definitions_;
};

/// Finds variables and functions that refer to themselves, or nest too deeply.
class NestingCheck {
 public:
  explicit NestingCheck(const Code& code) : code_(code) {}
  /// The levels of definitions from this one down. Throws Failure.
  unsigned measure(const Ref& definition, unsigned depth = 0);

 private:
  const Code& code_;
  std::map<std::pair<Kind, std::uint32_t>, unsigned> levels_;  // 0 while it is being measured
};

}  // namespace tidewarp::gpss::detail
