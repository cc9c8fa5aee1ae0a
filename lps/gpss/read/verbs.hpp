#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace tidewarp::gpss::detail {

enum class Verb : std::uint8_t {
  // Blocks.
  advance,
  assemble,
  assign,
  blet,
  buffer,
  count,
  depart,
  enter,
  gate,
  gather,
  generate,
  leave,
  link,
  logic,
  loop,
  mark,
  match,
  preempt,
  priority,
  queue,
  release,
  return_,
  savevalue,
  seize,
  select,
  split,
  tabulate,
  terminate,
  test,
  transfer,
  unlink,
  // Definitions, whose label is the name they define.
  bvariable,
  equ,
  function,
  fvariable,
  qtable,
  storage,
  table,
  variable,
  // Control statements.
  clear,
  end,
  initial,
  integer,
  let,
  no_effect,
  real,
  reset,
  rmult,
  start,
  unsupported,
};

constexpr bool is_block(Verb verb) { return verb <= Verb::unlink; }
constexpr bool is_definition(Verb verb) {
  return verb >= Verb::bvariable && verb <= Verb::variable;
}

struct VerbInfo {
  std::string_view name;
  Verb verb;
  /// One letter for each operand, a capital if it must be there. An entity: (f)acility, (s)torage,
  /// (q)ueue, (t)able, savevalue (x), (l)ogic switch, user (c)hain or (p)arameter. Otherwise a
  /// (b)lock, a (n)umber, a (v)alue that may be an entity's name, a value to (k)eep, which may be
  /// any name, or a (w)ord that has its own rule. For an unsupported verb: the feature it is part
  /// of.
  std::string_view operands;
};

const VerbInfo* find_verb(std::string_view word);
std::string_view name_of(Verb verb);

/// What to add to "unknown statement": a look-alike letter or the nearest verb, if there is one.
std::string hint_for_unknown_verb(std::string_view word);

/// Names a Cyrillic letter that passes for a Latin one in `word`, or is empty.
std::string describe_look_alike(std::string_view word);

}  // namespace tidewarp::gpss::detail
