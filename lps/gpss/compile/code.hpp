#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <string>
#include <vector>

#include "../read/folder.hpp"
#include "../read/verbs.hpp"
#include "expression.hpp"
#include "tidewarp/gpss.hpp"

// A compiled program. Everything in it refers to everything else by index.
namespace tidewarp::gpss::detail {

/// Which of its forms a block takes.
enum class Form : std::uint8_t {
  plain,
  scaled,  // GENERATE and ADVANCE whose B is a function
  add,
  subtract,  // ASSIGN and SAVEVALUE
  set,
  reset,
  invert,  // LOGIC
  fraction,
  both,
  all,
  pick,
  subroutine,
  simultaneous,  // TRANSFER
  minimum,
  maximum,  // SELECT, and the blocks that search a group
  fifo,
  lifo,         // LINK
  from_back,    // UNLINK
  yield,        // PRIORITY with BUFFER
  by_priority,  // PREEMPT
  continuing,   // FUNAVAIL with CO
  text,         // BLET of a text variable; ASSIGN and SAVEVALUE of what may be a text
  replacing,    // WRITE with OFF
};

/// How the transactions that wait for a condition are grouped. If the first of a group cannot go,
/// none of it can, so a long line costs no more to look over than a short one.
struct Grouping {
  unsigned reads = 0;       // bits of the kinds of entity whose change may let one go
  bool individual = false;  // each is a group of its own
  Expr by = none;           // else they are grouped by this value, if there is one
  Expr lowest = none;       // if there is one, no group below this value can go
  Expr highest = none;      // nor any above this one
};

struct Block {
  Verb verb = Verb::buffer;
  Form form = Form::plain;
  Operation relation = Operation::equal;   // SELECT, COUNT and UNLINK
  Attribute attribute = Attribute::value;  // SELECT and COUNT, of the kind of `entity`
  bool whole = false;                      // the value it stores is cut to a whole number
  bool removes = false;                    // PREEMPT and FUNAVAIL with RE
  bool interruptible = false;              // an ADVANCE that a PREEMPT may cut into
  Ref entity{};
  Ref parameter{};
  /// Operands A to E, where they are values. TEST and GATE have their whole condition in A. A block
  /// on a group has its limit in B, its number or value in C, and what it compares in D and E.
  /// FUNAVAIL has something in B if it removes the interrupted, and its last block in E.
  std::array<Expr, 5> operand{none, none, none, none, none};
  Expr target = none;     // the first block it names
  Expr alternate = none;  // the second
  std::uint32_t transput = none;
  std::uint32_t line = 0;
  std::uint32_t home = 0;  // its LP
  std::uint32_t slot = 0;  // its place among that LP's blocks

  /// Whether it may keep a transaction from entering.
  bool can_refuse() const {
    return verb == Verb::seize || verb == Verb::enter || verb == Verb::preempt || is_barrier();
  }
  bool is_barrier() const { return (verb == Verb::test || verb == Verb::gate) && target == none; }
  bool is_choice() const { return form == Form::both || form == Form::all; }
};

struct Entity {
  std::string name;
  std::int64_t number = 0;
  /// The index of a function or table, a variable's expression, or anything for a storage.
  std::uint32_t definition = none;
  std::uint32_t home = 0;
  std::vector<std::uint32_t> qtables{};  // of a queue
};

struct Function {
  enum class Shape { continuous, discrete, list };
  Shape shape = Shape::discrete;
  Expr argument = none;
  std::vector<double> x;
  std::vector<Expr> y;
  unsigned height = 0;  // of its tallest expression
};

struct TableLayout {
  Expr argument = none;  // a QTABLE has none, nor has a table of rates
  double interval = 0;   // over which a table of rates counts
  bool of_differences = false;
  double first_limit = 0;
  double width = 0;
  std::size_t classes = 0;
  std::size_t classes_before = 0;  // in the tables defined earlier
};

/// An ampervariable, a matrix, an EQU whose value changes between runs, or a place in a file.
struct Ampervariable {
  std::size_t size = 1;  // in values
  bool is_array = false;
  bool whole = false;
  /// Set by a block, so it lives on an LP. The others are read-only during a run, and tie nothing.
  bool written = false;
  std::size_t offset = 0;      // among its LP's values, or among the read-only ones
  std::size_t columns = 0;     // of a matrix, which is kept row by row
  std::size_t characters = 0;  // the most in a text, which is kept as its length and then each one
  bool padded = false;         // CHAR, as opposed to VCHAR
  bool hidden = false;

  std::size_t stride() const { return characters + 1; }
};

/// A member of the list of an input or output statement: a value, a variable, or a loop.
struct Item {
  Expr value = none;  // of a loop, its index
  Expr from = none;
  Expr to = none;
  Expr step = none;
  std::vector<Item> body{};
};

/// What a statement or a block does with a file.
struct Transput {
  enum class Action { put, get, get_line, close, define };
  Action action = Action::put;
  std::vector<std::uint32_t> files{};  // only CLOSE has more than one
  std::vector<Item> items{};           // for `define`, the path
  std::uint32_t picture = none;        // in `Code::texts`
  bool append = false;
};

/// The name by which a program knows a file. The first is the screen, and the keyboard.
struct LogicalFile {
  std::string name;
  Ref position;  // the hidden ampervariable that says how far it has been read
};

/// A variable of INTEGRATE.
struct Integral {
  struct Threshold {
    Expr level = none;
    std::uint32_t block = none;  // where a crossing makes a transaction
  };
  std::uint32_t variable = none;  // among the ampervariables
  Expr derivative = none;
  std::vector<Threshold> thresholds{};
};

/// The values of the hidden ampervariable `Code::integration`.
enum class IntegrationSlot : std::uint8_t { paused, reached, due, step, idle_steps, count };

struct Control {
  enum class Action {
    start,
    reset,
    clear,
    clear_keeping_values,
    set,
    reseed,
    redefine,
    jump,
    transput
  };
  Action action = Action::start;
  std::uint32_t line = 0;
  /// What is set, a storage's capacity included; the block that is redefined; the stream reseeded.
  Ref target{};
  /// For `redefine` and `transput`, an index. A jump is made unless it has a value that is true.
  Expr value = none;
  bool whole = false;
  bool print = true;
  std::uint32_t home = 0;  // the LP that has all that it reads and sets
  /// The control that a jump goes to; those for the end of a file and for an error in it.
  std::array<std::uint32_t, 2> exits{none, none};
  std::vector<Ref> spared{};  // by RESET or CLEAR
};

inline bool is_spared(const std::vector<Ref>& spared, Kind kind, std::uint32_t index) {
  return std::ranges::any_of(
      spared, [=](const Ref& one) { return one.kind == kind && one.index == index; });
}

struct LpLayout {
  std::string name;
  std::vector<std::string> reasons;  // why its parts are together
  std::vector<std::uint32_t> blocks;
  std::vector<std::uint32_t> conditions;  // those of its blocks at which a condition is awaited
  std::array<std::vector<std::uint32_t>, at(Kind::block)> entities;
  std::uint32_t creator = none;  // its rank among the LPs that make transactions
  unsigned bond = 0;             // as in Placement
};

struct Code {
  std::string file;
  Dialect dialect = Dialect::world;
  Mode mode = Mode::parallel;
  std::int64_t max_transactions = 0;
  std::vector<Constant> constants;
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
  Folder folder;
  /// If not empty, why all transactions must be on one LP, and within its reach even in an ADVANCE.
  std::string keeps_track;
  /// If not empty, another reason why there must be only one LP.
  std::string indivisible;
  bool keeps_text = false;  // in parameters, savevalues or data streams

  std::vector<Node> nodes;
  std::vector<Expr> arguments;
  std::vector<Block> blocks;
  std::vector<std::string> labels;  // of the blocks
  std::vector<Block> redefinitions;
  std::array<std::vector<Entity>, kind_count> entities;
  std::array<std::map<std::int64_t, std::uint32_t>, kind_count> by_number;
  std::vector<Function> functions;
  std::vector<TableLayout> tables;
  std::vector<Ampervariable> ampervariables;
  std::vector<Control> controls;
  std::vector<std::string> texts;
  std::vector<Transput> transputs;
  std::vector<LogicalFile> files;
  std::vector<std::vector<Ref>> spared;  // by each BRESET, whose operand A is its place here
  std::vector<Integral> integrals;
  std::uint32_t integration = none;

  std::vector<LpLayout> lps;
  std::vector<Grouping> groupings;  // by block
  /// Each entity's place among those of its LP. Apart from `entities`, to stay in the cache.
  std::array<std::vector<std::uint32_t>, at(Kind::block)> slots;

  std::uint32_t counter_home = 0;  // the LP of the termination count
  std::uint32_t creators = 0;
  std::size_t read_only_values = 0;

  const Entity& entity(Kind kind, std::uint32_t index) const { return entities[at(kind)][index]; }
  /// The value of an expression that is known when compiling, or null.
  const double* constant(Expr expr) const {
    return expr != none && nodes[expr].operation == Operation::constant ? &nodes[expr].value
                                                                        : nullptr;
  }
  const TableLayout& table(std::uint32_t index) const {
    return tables[entity(Kind::table, index).definition];
  }
  void keep_text() {
    keeps_text = true;
    indivisible = "texts and data streams are kept in one place";
  }
  /// "block 3 (SEIZE)"
  std::string describe_block(std::uint32_t index) const {
    return "block " + std::to_string(index + 1) + " (" + std::string(name_of(blocks[index].verb)) +
           ")";
  }
  /// Calls `visit(index, block)` for every block, and for every redefinition of one.
  template <class Self, class Visit>
  static void for_each_version(Self& code, Visit visit) {
    for (std::uint32_t i = 0; i < code.blocks.size(); ++i) visit(i, code.blocks[i]);
    for (const Control& control : code.controls) {
      if (control.action != Control::Action::redefine) continue;
      visit(control.target.index, code.redefinitions[control.value]);
    }
  }
};

}  // namespace tidewarp::gpss::detail
