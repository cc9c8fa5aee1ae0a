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
  adopt,
  alter,
  displace,
  examine,
  execute,
  favail,
  funavail,
  index,
  join,
  msavevalue,
  remove,
  savail,
  scan,
  sunavail,
  open,
  read,
  write,
  seek,
  close_stream,
  integration,
  breset,
  brmult,
  bstorage,
  bclose,
  bgetlist,
  bgetstring,
  bputpic,
  bputstring,
  // Definitions, whose label is the name they define.
  bvariable,
  equ,
  function,
  fvariable,
  integrate,
  matrix,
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
  include,
  close,
  character,
  do_,
  else_,
  elseif,
  enddo,
  endif,
  filedef,
  getlist,
  getstring,
  goto_,
  here,
  if_,
  macro,
  opercol,
  picture,
  putpic,
  putstring,
  startmacro,
  unsupported,
};

constexpr bool is_block(Verb verb) { return verb <= Verb::bputstring; }
constexpr bool is_definition(Verb verb) {
  return verb >= Verb::bvariable && verb <= Verb::variable;
}
constexpr bool is_only_in_h(Verb verb) {
  return verb == Verb::integer || verb == Verb::real ||
         (verb >= Verb::breset && verb <= Verb::bputstring) ||
         (verb >= Verb::character && verb <= Verb::startmacro);
}
constexpr bool is_on_stream(Verb verb) { return verb >= Verb::open && verb <= Verb::close_stream; }
constexpr bool is_only_in_world(Verb verb) {
  return is_on_stream(verb) || verb == Verb::integration || verb == Verb::integrate;
}
/// Whether it reads, writes, names or closes a file.
constexpr bool is_transput(Verb verb) {
  return (verb >= Verb::bclose && verb <= Verb::bputstring) || verb == Verb::close ||
         verb == Verb::filedef || verb == Verb::getlist || verb == Verb::getstring ||
         verb == Verb::putpic || verb == Verb::putstring;
}

struct VerbInfo {
  std::string_view name;
  Verb verb;
  /// One letter for each operand, a capital if it must be there. An entity: (f)acility, (s)torage,
  /// (q)ueue, (t)able, savevalue (x), (l)ogic switch, user (c)hain, (g)roup or (p)arameter.
  /// Otherwise a (b)lock, a (n)umber, a (v)alue that may be an entity's name, a value to (k)eep,
  /// which may be any name, or a (w)ord that has its own rule. For an unsupported verb: the feature
  /// it is part of.
  std::string_view operands;
};

/// CLOSE is read as GPSS/H's control statement until the dialect is known. In World it is a block.
inline constexpr VerbInfo close_in_world{"CLOSE", Verb::close_stream, "pnb"};

const VerbInfo* find_verb(std::string_view word);
/// GPSS/H goes by a verb's first four letters, and by more only where two verbs share those.
const VerbInfo* find_verb_by_stem(std::string_view word);
/// A rare verb is more often somebody's label or name.
bool is_rare(const VerbInfo& info);
std::string_view name_of(Verb verb);

/// What to add to "unknown statement": a look-alike letter or the nearest verb, if there is one.
std::string hint_for_unknown_verb(std::string_view word);

/// Whether one letter added, dropped or changed, or two swapped, turns `a` into `b`.
bool one_slip_apart(std::string_view a, std::string_view b);

/// Names a Cyrillic letter that passes for a Latin one in `word`, or is empty.
std::string describe_look_alike(std::string_view word);

}  // namespace tidewarp::gpss::detail
