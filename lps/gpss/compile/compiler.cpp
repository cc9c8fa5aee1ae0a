#include "compiler.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "../read/characters.hpp"
#include "../read/encoding.hpp"
#include "block_compiler.hpp"
#include "control_flow.hpp"
#include "definitions.hpp"
#include "footprint.hpp"
#include "integrals.hpp"
#include "lists.hpp"
#include "slips.hpp"
#include "transput_compiler.hpp"
#include "variables.hpp"

namespace tidewarp::gpss::detail {
namespace {

using Action = Control::Action;

class Compiler {
 public:
  Compiler(Source& source, const Overrides& overrides) : source_(source), overrides_(overrides) {
    code_.folder = Folder(overrides.folder);
    if (!overrides.folder.empty()) code_.folder.protect(source.name());
    listing_ = read_statements(source, code_.folder, overrides.dialect);
    code_.file = source.name();
    code_.dialect = listing_.dialect;
    code_.mode =
        overrides.mode.value_or(code_.dialect == Dialect::h ? Mode::exact : Mode::parallel);
    code_.max_transactions = overrides.max_transactions;
    code_.notes = listing_.notes;
    for (const Field& label : listing_.broken_labels) symbols_.broken.insert(label.text);
  }

  // A name may be used before the statement that defines it, hence the passes.
  Code compile() && {
    each_statement(&Compiler::note_label);
    each_statement(&Compiler::declare);
    each_statement(&Compiler::declare_matrices);
    check_overridden_constants();
    started_ = false;
    each_statement(&Compiler::compile_statement);
    flow_.finish();
    symbols_.finish();
    if (code_.blocks.empty() && !writes_ && !source_.has_errors())
      source_.report({}, "the program has no blocks");
    source_.throw_errors();
    check_nesting();
    source_.throw_errors();
    each_statement(&Compiler::check_integral);
    source_.throw_errors();
    if (code_.keeps_text) let_copies_carry_text();
    if (!started_ && overrides_.start) add_start({}, none, true);
    code_.controls.insert(code_.controls.begin(), capacities_.begin(), capacities_.end());
    add_warnings();
    return std::move(code_);
  }

 private:
  void each_statement(void (Compiler::*pass)(const Statement&)) {
    for (const Statement& statement : listing_.statements) {
      try {
        (this->*pass)(statement);
      } catch (const Fault& fault) {
        symbols_.broken.insert(statement.label.text);
        source_.report(fault.where, fault.message);
      }
    }
  }

  void note_label(const Statement& statement) {
    const Field& label = statement.label;
    const Verb verb = statement.verb();
    started_ = started_ || verb == Verb::start;
    branches_ =
        branches_ || ControlFlow::handles(verb) || verb == Verb::getlist || verb == Verb::getstring;
    if (is_block(verb) && !(started_ && symbols_.blocks.contains(label.text))) {
      const auto index = static_cast<std::uint32_t>(symbols_.block_count++);
      block_of_[&statement] = index;
      if (!label.empty() && !symbols_.blocks.try_emplace(label.text, index).second) {
        throw Fault{label, "two blocks have the label " + label.quoted()};
      }
    }
    if (label.empty()) return;
    if (!is_name(label.text) &&
        !(is_definition(verb) && verb != Verb::equ && is_digits(label.text))) {
      throw Fault{
          label,
          label.quoted() +
              " cannot be a label: a name is a letter, then letters, digits and underscores"};
    }
    symbols_.labels.insert(label.text);
    if (verb == Verb::equ) ++equ_counts_[label.text];
    if (verb == Verb::integrate) integrated_.insert(label.text);
  }

  void declare(const Statement& statement) {
    const Verb verb = statement.verb();
    if (verb == Verb::equ) declare_equ(statement);
    if (verb == Verb::picture) transputs_.declare_picture(statement);
    if (verb == Verb::integer || verb == Verb::real || verb == Verb::character)
      declare_variables(statement, symbols_);
  }

  void declare_matrices(const Statement& statement) {
    if (statement.verb() == Verb::matrix && check_operand_count(statement, source_))
      declare_matrix(statement, symbols_);
  }

  /// A name with one constant definition is folded into the code. Any other is a variable, set
  /// where its definitions stand among the control statements.
  void declare_equ(const Statement& statement) {
    const Field& name = statement.label;
    if (name.empty()) throw Fault{statement.word, "EQU needs a label: the name that it defines"};
    if (!check_operand_count(statement, source_) || symbols_.constants.contains(name.text)) return;
    const bool varies = integrated_.contains(name.text);
    Expr written = parser_.value(statement.operand(0));
    const double* known = code_.constant(written);
    const bool first = !symbols_.ampervariables.contains(name.text);
    if (first) code_.constants.push_back({name.str(), known != nullptr ? *known : 0});
    for (const Constant& given : overrides_.constants) {
      if (upper_case(given.name) != name.text) continue;
      if (!std::isfinite(given.value))
        throw Fault{name, "the value given for " + name.str() + " is not finite"};
      if (first) code_.constants.back().value = given.value;
      const bool whole = code_.nodes[written].whole && given.value == std::floor(given.value);
      (varies ? written : symbols_.constants[name.text]) = symbols_.constant(given.value, whole);
    }
    if (symbols_.constants.contains(name.text)) return;
    if (known != nullptr && equ_counts_[name.text] == 1 && !varies) {
      symbols_.constants[name.text] = written;
      return;
    }
    if (first) symbols_.declare_ampervariable(name, {});
    equ_values_[&statement] = written;
  }

  void check_overridden_constants() {
    for (const Constant& given : overrides_.constants) {
      if (!equ_counts_.contains(upper_case(given.name))) {
        source_.report({}, "no EQU defines '" + given.name + "'");
      }
    }
  }

  void compile_statement(const Statement& statement) {
    const Verb verb = statement.verb();
    if (is_block(verb)) return add_block(statement);
    if (!statement.label.empty() && !is_definition(verb) && verb != Verb::filedef)
      flow_.mark(statement.label);
    if (ControlFlow::handles(verb)) return flow_.compile(statement);
    if (is_transput(verb)) return compile_transput(statement);
    if (verb == Verb::matrix || verb == Verb::macro || verb == Verb::character) return;
    const bool is_list = verb == Verb::initial || verb == Verb::rmult || verb == Verb::integer ||
                         verb == Verb::real || verb == Verb::equ || verb == Verb::reset ||
                         verb == Verb::clear || (verb == Verb::storage && statement.label.empty());
    if (!is_list && !check_operand_count(statement, source_)) {
      symbols_.broken.insert(statement.label.text);
      return;
    }
    switch (verb) {
      case Verb::equ:
        if (const auto value = equ_values_.find(&statement); value != equ_values_.end()) {
          add_set(statement,
                  {{Kind::ampervariable, symbols_.ampervariables.at(statement.label.text)},
                   value->second});
        }
        break;
      case Verb::storage:
        if (statement.label.empty()) return compile_list(statement);
        add_set(statement, {labelled_entity(Kind::storage, statement, symbols_),
                            parser_.value(statement.operand(0))});
        break;
      case Verb::integrate:
        if (started_) throw Fault{statement.word, "INTEGRATE must stand before the first START"};
        return compile_integrate(statement, symbols_);
      case Verb::initial:
        return compile_list(statement);
      case Verb::let:
        return add_set(statement, compile_assignment(statement.operand(0), symbols_));
      case Verb::start:
        return compile_start(statement);
      case Verb::reset:
      case Verb::clear:
        return compile_reset(statement);
      case Verb::rmult:
        return compile_rmult(statement);
      default:
        if (is_definition(verb)) compile_definition(statement, symbols_);
    }
  }

  /// After a START, a block with the label of an earlier one takes its place from then on.
  void add_block(const Statement& statement) {
    if (const auto own = block_of_.find(&statement); own != block_of_.end()) {
      code_.blocks.push_back(compile_block(statement, own->second, source_, symbols_, transputs_));
      code_.labels.push_back(statement.label.str());
      return;
    }
    const std::uint32_t index = symbols_.blocks.at(statement.label.text);
    if (code_.blocks[index].verb != statement.verb() || code_.blocks[index].can_refuse() ||
        statement.verb() == Verb::transfer) {
      throw Fault{statement.label, "two blocks have the label " + statement.label.quoted() +
                                       "; a redefinition must keep the verb, which may not be "
                                       "TRANSFER or one that refuses entry"};
    }
    code_.controls.push_back({Action::redefine,
                              statement.word.line,
                              {Kind::block, index},
                              static_cast<Expr>(code_.redefinitions.size())});
    code_.redefinitions.push_back(compile_block(statement, index, source_, symbols_, transputs_));
  }

  void add_set(const Statement& statement, const Assignment& set) {
    if (set.target.kind == Kind::parameter) {
      throw Fault{statement.operand(0), "a parameter belongs to a transaction; set it with BLET"};
    }
    const Control control{Action::set, statement.word.line, set.target, set.value, set.whole};
    if (set.target.kind == Kind::storage && set.target.index != none) {
      const double* capacity = code_.constant(set.value);
      if (capacity != nullptr && *capacity < 1) {
        throw Fault{statement.operand(0), "a storage needs a capacity of at least 1"};
      }
      std::uint32_t& definition = code_.entities[at(Kind::storage)][set.target.index].definition;
      // A storage's first capacity holds from the beginning, even if it stands after a START.
      // Where there are jumps, only the order in which statements are carried out counts.
      if (std::exchange(definition, 0) == none && capacity != nullptr && !branches_)
        return capacities_.push_back(control);
    }
    code_.controls.push_back(control);
  }

  void compile_list(const Statement& statement) {
    for (const Assignment& set : lists_.assignments(statement)) add_set(statement, set);
  }

  void compile_transput(const Statement& statement) {
    const auto [index, exits] = transputs_.compile(statement);
    writes_ = writes_ || code_.transputs[index].action == Transput::Action::put;
    code_.controls.push_back(
        {.action = Action::transput, .line = statement.word.line, .value = index});
    for (std::size_t exit = 0; exit < exits.size(); ++exit) {
      if (!exits[exit].empty()) flow_.link(exit, exits[exit]);
    }
  }

  void compile_start(const Statement& statement) {
    started_ = true;
    const Field print = statement.operand(1);
    if (!print.empty() && print.text != "NP")
      throw Fault{print, "expected NP, not " + print.quoted()};
    if (!statement.operand(2).empty() || !statement.operand(3).empty()) {
      code_.notes.push_back("The START on line " + std::to_string(statement.word.line) +
                            " asks for snapshots or a print of the chains, which are not made.");
    }
    add_start(statement.operand(0), parser_.value(statement.operand(0)), print.empty());
  }

  void add_start(const Field& where, Expr count, bool print) {
    if (overrides_.start) count = symbols_.constant(static_cast<double>(*overrides_.start), true);
    if (const double* known = code_.constant(count);
        known != nullptr && (*known < 1 || *known > 1e15)) {
      source_.report(where, "START needs a count from 1 to 1e15, not " + show(*known));
      source_.throw_errors();
    }
    code_.controls.push_back(
        {.action = Action::start, .line = where.line, .value = count, .print = print});
  }

  void compile_reset(const Statement& statement) {
    const Field word = statement.operand(0);
    const bool clear = statement.verb() == Verb::clear;
    const bool switched = clear && (word.text == "ON" || word.text == "OFF");
    code_.controls.push_back({.action = !clear               ? Action::reset
                                        : word.text == "OFF" ? Action::clear_keeping_values
                                                             : Action::clear,
                              .line = statement.word.line,
                              .spared = switched ? std::vector<Ref>() : lists_.spared(statement)});
  }

  void compile_rmult(const Statement& statement) {
    for (std::uint32_t i = 0; i < statement.operands.size(); ++i) {
      if (statement.operands[i].empty()) continue;
      code_.controls.push_back({Action::reseed,
                                statement.word.line,
                                {Kind::nothing, i + 1},
                                parser_.value(statement.operands[i])});
    }
  }

  void check_nesting() {
    NestingCheck check(code_);
    for (const Statement& statement : listing_.statements) {
      const Verb verb = statement.verb();
      const Kind kind = verb == Verb::function                              ? Kind::function
                        : verb == Verb::bvariable                           ? Kind::bvariable
                        : verb == Verb::variable || verb == Verb::fvariable ? Kind::variable
                                                                            : Kind::nothing;
      if (kind == Kind::nothing) continue;
      try {
        check.measure(labelled_entity(kind, statement, symbols_));
      } catch (const Failure& failure) {
        return source_.report(statement.label, failure.what());
      }
    }
  }

  void check_integral(const Statement& statement) {
    if (statement.verb() == Verb::integrate) check_integrate(statement, symbols_, code_);
  }

  /// Only now is it known that ASSIGN 1,X$NAME may have a text to copy.
  void let_copies_carry_text() {
    Code::for_each_version(code_, [this](std::uint32_t /*index*/, Block& block) {
      if ((block.verb == Verb::assign || block.verb == Verb::savevalue) &&
          block.form == Form::plain && may_keep_text(code_.nodes[block.operand[1]]))
        block.form = Form::text;
    });
  }

  void add_warnings() {
    warn_of_slips(code_, symbols_.mentions, source_);
    if (!listing_.dialect_is_sure)
      warn_of_guess(code_, symbols_.mentions, listing_.statements, source_);
    code_.warnings = source_.warnings();
    code_.notes.insert(code_.notes.end(), code_.warnings.begin(), code_.warnings.end());
  }

  Source& source_;
  const Overrides& overrides_;
  Listing listing_;
  Code code_;
  Symbols symbols_{source_, code_};
  ExpressionParser parser_{symbols_};
  ControlFlow flow_{source_, symbols_};
  ListCompiler lists_{symbols_};
  TransputCompiler transputs_{symbols_};
  bool started_ = false;
  bool branches_ = false;
  bool writes_ = false;  // by a control statement, which is reason enough for a program
  std::map<const Statement*, std::uint32_t> block_of_;  // without the redefinitions
  std::map<std::string_view, int, std::less<>> equ_counts_;
  std::map<const Statement*, Expr> equ_values_;
  std::set<std::string_view> integrated_;
  std::vector<Control> capacities_;
};

}  // namespace

Code compile(Source& source, const Overrides& overrides) {
  return Compiler(source, overrides).compile();
}

}  // namespace tidewarp::gpss::detail
