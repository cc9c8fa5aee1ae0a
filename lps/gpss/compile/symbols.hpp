#pragma once

#include <array>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "../read/source.hpp"
#include "code.hpp"
#include "slips.hpp"

namespace tidewarp::gpss::detail {

/// How freely a bare name that is no constant and no label may stand for a number.
enum class Names {
  refused,   // as a time or an amount it can only be a slip
  entities,  // it must name an entity, or be kept somewhere
  any,
};

/// The names of a program while it is compiled. Entities come into being when first mentioned.
class Symbols {
 public:
  Symbols(Source& source, Code& code) : source_(source), code_(code) {}

  std::map<std::string_view, Expr> constants;
  std::map<std::string_view, std::uint32_t> blocks;
  std::map<std::string_view, std::uint32_t> ampervariables;
  /// Among the ampervariables, by type letter and by name or number.
  std::map<std::pair<std::string, char>, std::uint32_t> matrices;
  /// Every label of any statement.
  std::set<std::string_view> labels;
  /// The labels of statements that have an error. To miss their definition is no further error.
  std::set<std::string_view> broken;
  std::size_t block_count = 0;
  Mentions mentions;

  Code& code() { return code_; }
  const Source& source() const { return source_; }
  Expr add(const Node& node);
  Expr constant(double value, bool whole);

  /// The entity with a name or a number. `type` is GPSS/H's B, H, F or L, if one is given: the same
  /// parameter or savevalue under two types is two entities.
  Ref entity(Kind kind, const Field& name, char type = 0);
  Ref entity(Kind kind, double number, const Field& where, char type = 0);
  Ref computed_entity(Kind kind, Expr number, const Field& where);
  /// The number of the entity that `name` turns out to stand for.
  Expr number_of(const Field& name, Names names);
  void declare_ampervariable(const Field& name, const Ampervariable& variable);
  /// One that has no `&` name. Returns its index.
  std::uint32_t add_ampervariable(std::string name, const Field& where,
                                  const Ampervariable& variable);

  /// Numbers the named entities, and reports what is used and never defined.
  void finish();

 private:
  Ref find_or_add(Kind kind, const std::string& name, std::int64_t number, const Field& where,
                  char type);
  void number_entities();
  std::int64_t world_number(const std::string& name);
  void resolve(const Mentions::Value& use);
  void check_defined(Kind kind);

  Source& source_;
  Code& code_;
  std::array<std::map<std::string, std::uint32_t, std::less<>>, kind_count> by_name_;
  std::array<std::set<std::uint32_t>, kind_count> retyped_;
  std::map<std::string, std::int64_t, std::less<>> world_numbers_;
  std::map<std::pair<std::uint64_t, bool>, Expr> literals_;  // one node for each constant
  std::set<std::string_view> kept_names_;
  std::size_t ampervariable_values_ = 0;
};

}  // namespace tidewarp::gpss::detail
