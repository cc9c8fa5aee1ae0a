#include "block_compiler.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "../read/characters.hpp"
#include "block_operands.hpp"
#include "control_blocks.hpp"
#include "integrals.hpp"
#include "stream_blocks.hpp"
#include "variables.hpp"

namespace tidewarp::gpss::detail {
namespace {

class BlockCompiler : BlockOperands {
 public:
  using BlockOperands::BlockOperands;

  Block compile_transput(TransputCompiler& transputs) {
    source_.attempt([&] {
      const auto [index, exits] = transputs.compile(statement_);
      block_.transput = index;
      if (!exits[0].empty()) block_.target = block_number(exits[0]);
      if (!exits[1].empty()) block_.alternate = block_number(exits[1]);
    });
    return block_;
  }

  Block compile() {
    if (!check_operand_count(statement_, source_)) return block_;
    source_.attempt([this] { read_modifiers(); });
    bool complete = true;
    for (std::size_t i = 0; i < statement_.info->operands.size(); ++i) {
      if (text_[i].empty()) continue;
      bool done = false;
      source_.attempt([&] {
        compile_operand(i, static_cast<char>(statement_.info->operands[i] | 0x20));
        done = true;
      });
      complete = complete && done;
    }
    if (complete) source_.attempt([this] { compile_words(); });
    return block_;
  }

 private:
  /// The sign and the type that change the meaning of operand A of the blocks that store.
  void read_modifiers() {
    if (block_.verb != Verb::assign && block_.verb != Verb::savevalue &&
        block_.verb != Verb::msavevalue)
      return;
    if (Field& a = text_[0]; a.text.size() > 1 && is_one_of(a.text.back(), "+-")) {
      block_.form = a.text.back() == '+' ? Form::add : Form::subtract;
      a = a.part(0, a.text.size() - 1).trimmed();
    }
    if (block_.verb == Verb::msavevalue) return;
    const bool assign = block_.verb == Verb::assign;
    const bool third_is_type = !assign || (text_[3].empty() && text_[2].text.size() == 2 &&
                                           type_letter(text_[2].text, 'P') != 0);
    const Field type = std::exchange(text_[third_is_type ? 2 : 3], {});
    type_ = type_letter(type.text, assign ? 'P' : 'X');
    if (type_ == 0 && !type.empty())
      reject_word(type, assign ? "PB, PH, PF or PL" : "XB, XH, XF or XL");
    block_.whole = code_.dialect == Dialect::h && type_ != 'L';
  }

  void compile_operand(std::size_t i, char role) {
    constexpr std::string_view entity_roles = "fsqtxlc";  // in the order of Kind
    const Field& text = text_[i];
    if (const std::size_t kind = entity_roles.find(role); kind != entity_roles.npos) {
      block_.entity = parser_.entity(static_cast<Kind>(kind), text, type_);
    } else if (role == 'g') {
      block_.entity = parser_.entity(Kind::group, text);
      code_.keeps_track = "a group may have members anywhere";
    } else if (role == 'p') {
      block_.parameter = parameter(text);
    } else if (role == 'b') {
      (block_.target == none ? block_.target : block_.alternate) = block_number(text);
    } else if (role == 'k' && (block_.verb == Verb::assign || block_.verb == Verb::savevalue)) {
      block_.operand[i] = parser_.value_to_keep(text);
    } else if (role == 'v' && block_.verb == Verb::test && code_.dialect == Dialect::world) {
      block_.operand[i] = parser_.text_or_number(text);
    } else if (role != 'w') {
      block_.operand[i] = parser_.value(text, role == 'n'   ? Names::refused
                                              : role == 'v' ? Names::entities
                                                            : Names::any);
    }
  }

  /// The operands that each verb reads in its own way.
  void compile_words() {
    switch (block_.verb) {
      case Verb::generate:
        check_parameter_counts(5);
        [[fallthrough]];
      case Verb::advance:
        if (block_.operand[1] != none && !text_[1].text.starts_with('(') &&
            code_.nodes[block_.operand[1]].entity.kind == Kind::function) {
          block_.form = Form::scaled;
        }
        break;
      case Verb::split:
        check_parameter_counts(3);
        break;
      case Verb::assign:
      case Verb::savevalue:
        if (code_.nodes[block_.operand[1]].text) {
          if (block_.form != Form::plain || !text_[2].empty())
            throw Fault{text_[1],
                        "a text cannot be added, subtracted or scaled; join texts with Catenate"};
          block_.form = Form::text;
          break;
        }
        if (type_ == 0 && (!code_.nodes[block_.operand[1]].whole || !text_[2].empty()))
          symbols_.mentions.note_cut(text_[1]);
        if (text_[2].empty()) break;
        block_.operand[1] = parser_.binary(Operation::multiply, block_.operand[1],
                                           function_value(text_[2]), text_[2]);
        break;
      case Verb::blet:
        compile_blet();
        break;
      case Verb::priority:
        if (has_word(1, {"BUFFER", "BU", "YIELD"})) block_.form = Form::yield;
        break;
      case Verb::preempt:
        compile_preempt();
        break;
      case Verb::test:
        note_label_compared();
        block_.operand[0] = parser_.binary(relation(), block_.operand[0],
                                           std::exchange(block_.operand[1], none), text_[0]);
        break;
      case Verb::gate:
        compile_gate();
        break;
      case Verb::logic:
        compile_logic();
        break;
      case Verb::select:
      case Verb::count:
        compile_select();
        break;
      case Verb::transfer:
        compile_transfer();
        break;
      case Verb::link:
        compile_link();
        break;
      case Verb::unlink:
        compile_unlink();
        break;
      case Verb::msavevalue:
        compile_msavevalue();
        break;
      case Verb::funavail:
        compile_funavail();
        break;
      case Verb::index:
        block_.operand[1] = parser_.binary(
            Operation::add, parser_.attribute(*find_attribute("P"), block_.parameter, text_[0]),
            block_.operand[1], text_[1]);
        block_.parameter = symbols_.entity(Kind::parameter, 1, text_[0]);
        block_.whole = code_.dialect == Dialect::h;
        break;
      case Verb::join:
      case Verb::examine:
        block_.operand[2] = std::exchange(block_.operand[1], none);
        break;
      case Verb::remove:
      case Verb::scan:
      case Verb::alter:
        compile_search();
        break;
      case Verb::adopt:
      case Verb::displace:
      case Verb::execute:
        code_.keeps_track =
            std::string(statement_.info->name) + " may reach any block or transaction";
        break;
      case Verb::breset:
      case Verb::brmult:
      case Verb::bstorage:
        complete_control_block(statement_, block_, symbols_);
        break;
      case Verb::integration:
        complete_integration_block(statement_, block_, symbols_);
        break;
      default:
        if (is_on_stream(block_.verb)) complete_stream_block(statement_, block_, symbols_);
    }
  }

  void note_label_compared() {
    for (std::size_t i = 0; i < 2; ++i) {
      if (!symbols_.blocks.contains(text_[i].text) || symbols_.constants.contains(text_[i].text) ||
          code_.constant(block_.operand[0]) == nullptr ||
          code_.constant(block_.operand[1]) == nullptr) {
        continue;
      }
      source_.warn(text_[i], text_[i].quoted() +
                                 " stands here for the number of the block; did you mean N$" +
                                 text_[i].str() + " or W$" + text_[i].str() + "?");
    }
  }

  void compile_blet() {
    const Assignment assignment = compile_assignment(text_[0], symbols_);
    (assignment.target.kind == Kind::parameter ? block_.parameter : block_.entity) =
        assignment.target;
    block_.operand[1] = assignment.value;
    block_.whole = assignment.whole;
    if (code_.nodes[assignment.value].text) block_.form = Form::text;
    if (assignment.target.kind == Kind::ampervariable) {
      code_.ampervariables[assignment.target.index].written = true;
    }
  }

  void compile_msavevalue() {
    const Field& word = text_[4];
    const char type =
        word.text.size() == 1 ? matrix_type("M" + word.str()) : matrix_type(word.text);
    if (type == 0 && !word.empty()) reject_word(word, "MX, MH, MB or ML");
    const std::uint32_t matrix = matrix_named(text_[0], type, symbols_);
    const Expr row = parser_.value(text_[1], Names::entities);
    const Expr element =
        parser_.element(matrix, row, parser_.value(text_[2], Names::entities), text_[0]);
    block_.entity = code_.nodes[element].entity;
    block_.whole = code_.ampervariables[matrix].whole;
    block_.operand[1] = std::exchange(block_.operand[3], none);
    code_.ampervariables[matrix].written = true;
  }

  /// B and C are for the owner, E and F for those it interrupted, and G and H for those that wait.
  void compile_funavail() {
    if (text_[2].empty()) std::swap(block_.target, block_.alternate);
    if (has_word(1, {"RE", "CO"}) && text_[1].text == "CO") block_.form = Form::continuing;
    block_.removes = text_[1].text == "RE";
    if (text_[4].text == "CO" || text_[6].text == "CO")
      throw Fault{text_[text_[4].text == "CO" ? 4 : 6], "CO is supported only as operand B"};
    if (has_word(4, {"RE"})) block_.operand[1] = symbols_.constant(1, true);
    if (!text_[7].empty()) block_.operand[4] = block_number(text_[7]);
    if (block_.removes && text_[2].empty())
      throw Fault{text_[1], "with RE, operand C must say where the owner goes"};
    if (has_word(6, {"RE"}) == text_[7].empty())
      throw Fault{statement_.word, "RE as operand G and a block as operand H go together"};
  }

  /// REMOVE, SCAN and ALTER pick members of a group by their priority or a parameter.
  void compile_search() {
    const Verb verb = block_.verb;
    const std::string_view word = statement_.qualifier.text;
    const std::size_t tested = verb == Verb::scan ? 1 : verb == Verb::remove ? 3 : 4;
    const bool extreme = word == "MIN" || word == "MAX" || text_[tested + 1].text == "MIN" ||
                         text_[tested + 1].text == "MAX";
    if (extreme) {
      block_.form =
          word == "MIN" || text_[tested + 1].text == "MIN" ? Form::minimum : Form::maximum;
    } else if (!text_[tested + 1].empty()) {
      block_.operand[4] = parser_.value(text_[tested + 1], Names::entities);
      if (!word.empty()) block_.relation = relation();
    }
    if (text_[tested].empty() == (extreme || block_.operand[4] != none))
      throw Fault{statement_.word,
                  "to test the members, give both what to test and what to compare it with"};
    if (!text_[tested].empty()) block_.operand[3] = value_or_parameter(text_[tested]);
    if (verb == Verb::scan) {
      if (text_[3].empty() != text_[4].empty())
        throw Fault{statement_.word, "operands D and E of SCAN go together"};
      if (!text_[3].empty()) block_.operand[2] = value_or_parameter(text_[3]);
      return;
    }
    if (!text_[1].empty()) {
      block_.operand[1] =
          text_[1].text == "ALL" ? symbols_.constant(-1, true) : parser_.value(text_[1]);
    }
    const Field& value = text_[verb == Verb::remove ? 2 : 3];
    if (!value.empty()) block_.operand[2] = parser_.value(value, Names::any);
    if (verb == Verb::alter && text_[2].text != "PR") block_.parameter = parameter(text_[2]);
  }

  void compile_preempt() {
    if (has_word(1, {"PR"})) block_.form = Form::by_priority;
    block_.removes = has_word(4, {"RE"});
    if (block_.removes && block_.target == none) {
      throw Fault{text_[4], "with RE, operand C must say where the preempted transaction goes"};
    }
  }

  void compile_gate() {
    const AttributeInfo* test = find_state_test(statement_.qualifier.text);
    if (test == nullptr)
      reject_word(statement_.qualifier, "a condition such as U, NU, SF, SNF, LS or LR");
    block_.operand[0] = parser_.attribute(*test, parser_.entity(test->kind, text_[0]), text_[0]);
  }

  void compile_logic() {
    const std::string_view word = statement_.qualifier.text;
    if (word != "S" && word != "R" && word != "C" && word != "I")
      reject_word(statement_.qualifier, "S, R or I");
    block_.form = word == "S" ? Form::set : word == "I" ? Form::invert : Form::reset;
  }

  void compile_select() {
    const std::string_view word = statement_.qualifier.text;
    const AttributeInfo* info = find_state_test(word);
    if (info != nullptr) {
      block_.relation = Operation::not_equal;
      block_.operand[3] = symbols_.constant(0, true);
    } else {
      if (block_.verb == Verb::select && (word == "MIN" || word == "MAX")) {
        block_.form = word == "MIN" ? Form::minimum : Form::maximum;
      } else {
        block_.relation = relation();
        if (text_[3].empty())
          reject_word(statement_.word, "the value to compare with as operand D");
      }
      info = find_attribute(text_[4].text);
      if (info == nullptr || info->kind == Kind::nothing) {
        reject_word(text_[4], "the letters of an attribute, such as Q or FR, as operand E");
      }
    }
    block_.attribute = info->attribute;
    block_.entity = symbols_.computed_entity(info->kind, block_.operand[1], text_[1]);
  }

  void compile_transfer() {
    const Field& mode = text_[0];
    const auto next_or = [this](const Field& text) {
      return text.empty() ? symbols_.constant(index_ + 2, true) : block_number(text);
    };
    const auto needed = [this](std::size_t i) -> const Field& {
      if (text_[i].empty()) {
        throw Fault{statement_.word,
                    std::string("this TRANSFER needs operand ") + static_cast<char>('A' + i)};
      }
      return text_[i];
    };
    const bool by_parameter =
        mode.text.starts_with('P') && (mode.text == "P" || type_letter(mode.text, 'P') != 0);
    if (mode.empty() || (statement_.operands.size() == 1 && symbols_.blocks.contains(mode.text))) {
      block_.target = block_number(mode.empty() ? needed(1) : mode);
    } else if (mode.text == "FN" || by_parameter) {
      const Expr base =
          by_parameter
              ? parser_.attribute(
                    *find_attribute("P"),
                    parser_.entity(Kind::parameter, needed(1), type_letter(mode.text, 'P')), mode)
              : function_value(needed(1));
      block_.target = text_[2].empty()
                          ? base
                          : parser_.binary(Operation::add, base,
                                           parser_.value(text_[2], Names::entities), mode);
    } else if (mode.text == "SBR") {
      block_.form = Form::subroutine;
      block_.target = block_number(needed(1));
      block_.parameter = parameter(needed(2));
    } else {
      block_.form = mode.text == "BOTH"   ? Form::both
                    : mode.text == "ALL"  ? Form::all
                    : mode.text == "PICK" ? Form::pick
                    : mode.text == "SIM"  ? Form::simultaneous
                                          : Form::fraction;
      if (block_.form == Form::fraction) block_.operand[0] = probability(mode);
      block_.target = next_or(text_[1]);
      const bool optional = block_.form == Form::fraction && !text_[1].empty();
      block_.alternate = optional ? next_or(text_[2]) : block_number(needed(2));
      if (block_.form == Form::simultaneous)
        code_.keeps_track = "TRANSFER SIM asks who was kept waiting";
    }
    if (block_.form == Form::all) {
      block_.operand[3] = text_[3].empty() ? symbols_.constant(1, true) : parser_.value(text_[3]);
    } else if (!text_[3].empty()) {
      throw Fault{text_[3], "only TRANSFER ALL takes operand D"};
    }
  }

  void compile_link() {
    const Field& order = text_[1];
    if (order.text == "FIFO" || order.text == "LIFO") {
      block_.form = order.text == "FIFO" ? Form::fifo : Form::lifo;
      return;
    }
    block_.operand[1] = value_or_parameter(order);
    if (order.text == "PR") {  // the highest first
      block_.operand[1] =
          parser_.binary(Operation::subtract, symbols_.constant(0, true), block_.operand[1], order);
    }
  }

  void compile_unlink() {
    if (!statement_.qualifier.empty()) block_.relation = relation();
    if (!text_[2].empty() && text_[2].text != "ALL") block_.operand[2] = parser_.value(text_[2]);
    if (text_[3].text == "BACK") {
      block_.form = Form::from_back;
    } else if (!text_[3].empty()) {
      block_.operand[3] = value_or_parameter(text_[3]);
    }
    if (block_.operand[3] == none) {
      if (block_.operand[4] != none)
        throw Fault{text_[4], "operand E needs something in D to be compared with"};
    } else if (block_.operand[4] == none) {
      // A parameter is compared with the unlinking transaction's own; anything else must be true.
      const bool own = code_.nodes[block_.operand[3]].entity.kind == Kind::parameter;
      block_.operand[4] = own ? block_.operand[3] : symbols_.constant(0, true);
      if (!own && statement_.qualifier.empty()) block_.relation = Operation::not_equal;
    }
  }
};

}  // namespace

bool check_operand_count(const Statement& statement, Source& source) {
  const std::string_view roles = statement.info->operands;
  const std::string verb(statement.info->name);
  if (statement.operands.size() > roles.size()) {
    source.report(statement.operands[roles.size()],
                  verb + " takes at most " + std::to_string(roles.size()) +
                      (roles.size() == 1 ? " operand" : " operands"));
    return false;
  }
  for (std::size_t i = 0; i < roles.size(); ++i) {
    if (!is_letter(roles[i]) || !statement.operand(i).empty()) continue;
    const bool qualified = !statement.qualifier.empty();
    source.report(statement.operand(i), verb + " needs " +
                                            (qualified && i == 0 ? "a condition, and then " : "") +
                                            "operand " + static_cast<char>('A' + i));
    return false;
  }
  return true;
}

Block compile_block(const Statement& statement, std::uint32_t index, Source& source,
                    Symbols& symbols, TransputCompiler& transputs) {
  BlockCompiler compiler(statement, index, source, symbols);
  return is_transput(statement.verb()) ? compiler.compile_transput(transputs) : compiler.compile();
}

Assignment compile_assignment(const Field& text, Symbols& symbols) {
  const Field left = split(text, "=").front();
  const std::size_t sign = text.text.find('=', left.text.size());
  if (sign == text.text.npos) throw Fault{text, "expected an assignment, such as &COUNT=0"};
  ExpressionParser parser(symbols);
  const Expr parsed = parser.text_or_number(left);
  const Node target = symbols.code().nodes[parsed];
  const Kind kind = target.entity.kind;
  if (target.attribute != Attribute::value ||
      (kind != Kind::ampervariable && kind != Kind::parameter && kind != Kind::savevalue)) {
    throw Fault{left, "only an ampervariable, a parameter or a savevalue can be assigned"};
  }
  const Field right = text.part(sign + 1).trimmed();
  if (target.text) {
    symbols.code().ampervariables[target.entity.index].written = true;
    return {target.entity, parser.text_value(right)};
  }
  return {target.entity, parser.value(right, Names::entities),
          target.whole && (kind == Kind::ampervariable || symbols.code().dialect == Dialect::h)};
}

}  // namespace tidewarp::gpss::detail
