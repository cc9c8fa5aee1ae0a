#pragma once

#include <cstdint>
#include <limits>
#include <stdexcept>
#include <string>
#include <string_view>

namespace tidewarp::gpss::detail {

/// An index that is not there.
inline constexpr std::uint32_t none = std::numeric_limits<std::uint32_t>::max();

/// The index of an expression's root in `Code::nodes`, or `none`.
using Expr = std::uint32_t;

/// Each kind of entity has its own names and numbers.
enum class Kind : std::uint8_t {
  // These change during a run, and so belong to one LP.
  facility,
  storage,
  queue,
  table,
  savevalue,
  logic_switch,
  chain,
  ampervariable,
  // These do not.
  block,
  parameter,
  group,
  function,
  variable,
  bvariable,
  nothing,
};

constexpr std::size_t at(Kind kind) { return static_cast<std::size_t>(kind); }
constexpr unsigned bit(Kind kind) { return 1U << at(kind); }
constexpr bool has_state(Kind kind) { return kind < Kind::block; }
inline constexpr std::size_t kind_count = at(Kind::nothing);
std::string name_of(Kind kind);

/// An entity that is known when compiling, or whose number is computed when it is needed. An
/// ampervariable always has its `index`, and `number` is its subscript.
struct Ref {
  Kind kind = Kind::nothing;
  std::uint32_t index = none;
  Expr number = none;

  bool present() const { return index != none || number != none; }
};

/// A standard numerical attribute. Several kinds of entity share most of these.
enum class Attribute : std::uint8_t {
  clock,
  relative_clock,
  termination_count,
  transit_time,
  priority,
  transaction,
  family,
  family_size,
  value,
  is_zero,
  since_mark,
  contents,
  entries,
  maximum,
  average_contents,
  average_time,
  utilization,
  idle,
  busy,
  full,
  not_full,
  room,
  available,
  unavailable,
  interrupted,
  not_interrupted,
  zero_entries,
  average_nonzero_time,
  mean,
  deviation,
  match,
  no_match,
  numbers,  // in a group
};

struct AttributeInfo {
  std::string_view name;
  Attribute attribute;
  Kind kind;
  bool whole;  // its type in GPSS/H
};

/// By its letters, such as QA, or AC1 for one that takes no entity.
const AttributeInfo* find_attribute(std::string_view name);
/// Whether a word is an attribute of the dialect, with or without its number, that we do not have.
bool is_unsupported_attribute(std::string_view word, bool in_h);
/// By the qualifier of GATE or SELECT, such as SNF.
const AttributeInfo* find_state_test(std::string_view name);

enum class Operation : std::uint8_t {
  constant,
  attribute,
  fraction,
  call,
  cell,     // the subscript of row `left` and column `right` in the matrix `value`
  literal,  // the text `Code::texts[value]`
  joined,   // two texts, end to end
  from,     // the text `left` from character `right` on
  first,    // its first `right` characters
  last,     // its last `right` characters
  word,     // its word number `right`
  trimmed,  // without the blanks at its ends
  spelled,  // the number `left`, or the text that a parameter or a savevalue keeps in its place
  parsed,   // the number that the text `left` starts with, or 0
  place,    // where the text `left` first stands in `right`, or 0
  length,
  order,  // -1, 0 or 1, as the text `left` sorts before, with or after `right`. Unless `value` is
          // 1, the shorter is padded
  add,
  subtract,
  multiply,
  divide,
  quotient,
  remainder,
  power,
  less,
  less_equal,
  greater,
  greater_equal,
  equal,
  not_equal,
  both,
  either,
};

struct Node {
  Operation operation = Operation::constant;
  Attribute attribute = Attribute::value;
  bool whole = false;
  bool text = false;
  std::uint16_t height = 1;
  /// The two sides of an operator. The stream of a `fraction` is `left`. A call is of the library's
  /// function `left`, with its arguments from `Code::arguments[right]` on.
  std::uint32_t left = none;
  std::uint32_t right = none;
  Ref entity{};
  double value = 0;
};

/// Whether it is the value of a parameter or a savevalue, which in World may be a text.
constexpr bool may_keep_text(const Node& node) {
  return node.operation == Operation::attribute && node.attribute == Attribute::value &&
         (node.entity.kind == Kind::parameter || node.entity.kind == Kind::savevalue);
}

/// Something a program may not do. Whoever catches it knows the place, and adds it.
struct Failure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The result of an operator, which is always finite. Throws Failure.
double apply(Operation operation, double left, double right);

/// The shortest text for a number in a message.
std::string show(double value);

inline constexpr std::size_t max_text_length = 255;
inline constexpr std::size_t max_world_text_length = 10'000;
inline constexpr std::int64_t max_entity_number = 999'999'999;

/// Throws Failure unless the value's whole part can be the number of an entity.
std::int64_t entity_number(Kind kind, double value);

}  // namespace tidewarp::gpss::detail
