#include "symbols.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "../read/characters.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr std::int64_t first_world_number = 10000;
constexpr std::size_t max_ampervariable_values = 1'000'000;

/// A name in two scripts that look alike would quietly be a second entity.
void check_one_script(const Field& name) {
  const bool has_latin =
      std::ranges::any_of(name.text, [](char c) { return c >= 'A' && c <= 'Z'; });
  if (const std::string twin = describe_look_alike(name.text); has_latin && !twin.empty()) {
    throw Fault{name, "the name " + name.quoted() + " mixes alphabets: " + twin};
  }
}

/// A word such as SUN is only an attribute with a number after it.
bool reads_as_unsupported(std::string_view name, Dialect dialect) {
  return (is_digit(name.back()) || name.starts_with("CUR")) &&
         is_unsupported_attribute(name, dialect == Dialect::h);
}

}  // namespace

Expr Symbols::add(const Node& node) {
  code_.nodes.push_back(node);
  return static_cast<Expr>(code_.nodes.size() - 1);
}

Expr Symbols::constant(double value, bool whole) {
  const auto [known, fresh] = literals_.try_emplace({std::bit_cast<std::uint64_t>(value), whole});
  if (fresh) known->second = add({.whole = whole, .value = value});
  return known->second;
}

Ref Symbols::entity(Kind kind, const Field& name, char type) {
  check_one_script(name);
  if (kind == Kind::block) {
    if (const auto block = blocks.find(name.text); block != blocks.end())
      return {kind, block->second};
  }
  if (const auto named = constants.find(name.text); named != constants.end()) {
    const double value = code_.nodes[named->second].value;
    if (kind == Kind::block) return entity(kind, value, name);
    if (value >= 1 && value <= max_entity_number && value == std::floor(value)) {
      const Ref ref = entity(kind, value, name, type);
      std::string& shown = code_.entities[at(kind)][ref.index].name;
      if (is_digits(shown)) shown = name.str();
      return ref;
    }
  }
  if (kind != Kind::block) return find_or_add(kind, name.str(), 0, name, type);
  if (broken.contains(name.text)) return {kind, 0};
  const std::string twin = describe_look_alike(name.text);
  throw Fault{name, "no block has the label " + name.quoted() + (twin.empty() ? "" : ": " + twin)};
}

Ref Symbols::entity(Kind kind, double number, const Field& where, char type) {
  if (kind == Kind::block) {
    if (number >= 1 && number <= static_cast<double>(block_count)) {
      return {kind, static_cast<std::uint32_t>(number) - 1};
    }
    throw Fault{where, "there is no block " + show(number) + ": the program has " +
                           std::to_string(block_count)};
  }
  try {
    const std::int64_t whole = entity_number(kind, number);
    return find_or_add(kind, std::to_string(whole), whole, where, type);
  } catch (const Failure& failure) {
    throw Fault{where, failure.what()};
  }
}

Ref Symbols::computed_entity(Kind kind, Expr number, const Field& where) {
  mentions.computed[at(kind)] = where;
  return {kind, none, number};
}

Ref Symbols::find_or_add(Kind kind, const std::string& name, std::int64_t number,
                         const Field& where, char type) {
  std::vector<Entity>& entities = code_.entities[at(kind)];
  const auto [found, added] =
      by_name_[at(kind)].try_emplace(name, static_cast<std::uint32_t>(entities.size()));
  const std::uint32_t index = found->second;
  if (added) {
    entities.push_back({.name = name, .number = number});
    mentions.first[at(kind)].push_back({where, type});
    if (number != 0) code_.by_number[at(kind)][number] = index;
    if (number == 0) world_number(name);
  }
  char& first_type = mentions.first[at(kind)][index].type;
  if (first_type == 0) first_type = type;
  if (type == 0 || type == first_type) return {kind, index};
  const std::string prefix = std::string(kind == Kind::parameter ? "P" : "X") + type + "$";
  const Ref retyped = find_or_add(kind, prefix + name, 0, where, type);
  retyped_[at(kind)].insert(retyped.index);
  return retyped;
}

Expr Symbols::number_of(const Field& name, Names names) {
  check_one_script(name);
  if (names == Names::refused && reads_as_unsupported(name.text, code_.dialect))
    throw Fault{name, "the attribute " + name.str() + " is not supported"};
  if (names == Names::refused && !broken.contains(name.text)) {
    const std::string twin = describe_look_alike(name.text);
    throw Fault{name, name.quoted() + " has no value" +
                          (!twin.empty() ? ": " + twin
                           : labels.contains(name.text)
                               ? " here; define it by an earlier EQU, or write an attribute such "
                                 "as V$" +
                                     name.str() + " or FN$" + name.str()
                               : "; define it with EQU")};
  }
  if (names == Names::any) kept_names_.insert(name.text);
  // Not a constant until finish(), so that nothing is folded with it.
  mentions.values.push_back(
      {name, add({.operation = Operation::attribute, .whole = true}), names == Names::any});
  return mentions.values.back().node;
}

void Symbols::declare_ampervariable(const Field& name, const Ampervariable& variable) {
  if (ampervariables.contains(name.text)) throw Fault{name, name.quoted() + " is declared twice"};
  const std::uint32_t index = add_ampervariable(name.str(), name, variable);
  ampervariables[name.text] = index;
}

std::uint32_t Symbols::add_ampervariable(std::string name, const Field& where,
                                         const Ampervariable& variable) {
  if (ampervariable_values_ + variable.size > max_ampervariable_values) {
    throw Fault{where, "the ampervariables and matrices hold more than the limit of " +
                           std::to_string(max_ampervariable_values) + " values"};
  }
  ampervariable_values_ += variable.size;
  code_.ampervariables.push_back(variable);
  code_.entities[at(Kind::ampervariable)].push_back({.name = std::move(name)});
  return static_cast<std::uint32_t>(code_.ampervariables.size() - 1);
}

std::int64_t Symbols::world_number(const std::string& name) {
  const auto next = first_world_number + static_cast<std::int64_t>(world_numbers_.size());
  return world_numbers_.try_emplace(name, next).first->second;
}

/// World numbers all names from 10000 on. GPSS/H gives each the lowest number that is free in its
/// kind.
void Symbols::number_entities() {
  for (std::size_t kind = 0; kind < kind_count; ++kind) {
    if (kind == at(Kind::ampervariable)) continue;
    auto& by_number = code_.by_number[kind];
    std::int64_t next = 1;
    for (std::uint32_t index = 0; index < code_.entities[kind].size(); ++index) {
      Entity& entity = code_.entities[kind][index];
      if (entity.number != 0) continue;
      if (code_.dialect == Dialect::world) next = std::max(next, world_number(entity.name));
      const std::int64_t own = world_number(entity.name);
      while (by_number.contains(next)) ++next;
      entity.number = code_.dialect == Dialect::world && !by_number.contains(own) ? own : next;
      by_number[entity.number] = index;
    }
  }
}

void Symbols::resolve(const Mentions::Value& use) {
  Node& node = code_.nodes[use.node];
  node.operation = Operation::constant;
  for (std::size_t kind = 0; kind < kind_count; ++kind) {
    if (const auto found = by_name_[kind].find(use.name.text); found != by_name_[kind].end()) {
      node.value = static_cast<double>(code_.entities[kind][found->second].number);
      return;
    }
  }
  node.value = static_cast<double>(world_number(use.name.str()));
  if (reads_as_unsupported(use.name.text, code_.dialect)) {
    source_.report(use.name, "the attribute " + use.name.str() + " is not supported");
  } else if (!kept_names_.contains(use.name.text) && !broken.contains(use.name.text)) {
    source_.report(use.name, use.name.quoted() + " has no value; define it with EQU");
  }
}

void Symbols::check_defined(Kind kind) {
  constexpr std::array<std::pair<Kind, const char*>, 5> defining_verbs{
      {{Kind::storage, "STORAGE"},
       {Kind::table, "TABLE"},
       {Kind::function, "FUNCTION"},
       {Kind::variable, "VARIABLE"},
       {Kind::bvariable, "BVARIABLE"}}};
  const auto* verb = std::ranges::find(defining_verbs, kind, &std::pair<Kind, const char*>::first);
  // GPSS/H gives a storage with no definition all the room there is.
  if (verb == defining_verbs.end() || (kind == Kind::storage && code_.dialect == Dialect::h))
    return;
  for (std::size_t index = 0; index < code_.entities[at(kind)].size(); ++index) {
    const Entity& entity = code_.entities[at(kind)][index];
    if (entity.definition != none || broken.contains(entity.name)) continue;
    source_.report(mentions.first[at(kind)][index].where,
                   name_of(kind) + " " + entity.name + " has no " + verb->second + " statement");
  }
}

void Symbols::finish() {
  number_entities();
  for (const Mentions::Value& use : mentions.values) resolve(use);
  for (std::size_t i = 0; i < kind_count; ++i) {
    const auto kind = static_cast<Kind>(i);
    check_defined(kind);
    if (!retyped_[i].empty() && mentions.computed[i].line != 0) {
      source_.report(mentions.computed[i],
                     "a computed " + name_of(kind) + " number is not supported where " +
                         code_.entities[i][*retyped_[i].begin()].name +
                         " shares its number with one of another type; number them apart");
    }
  }
}

}  // namespace tidewarp::gpss::detail
