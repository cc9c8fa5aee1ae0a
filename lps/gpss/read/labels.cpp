#include "labels.hpp"

#include "characters.hpp"
#include "lines.hpp"
#include "statements.hpp"

namespace tidewarp::gpss::detail {
namespace {

bool needs_operands(const VerbInfo& info) {
  return info.verb != Verb::unsupported && !info.operands.empty() &&
         is_letter(info.operands.front());
}

bool names_entity(const VerbInfo& info) {
  return is_block(info.verb) && !info.operands.empty() &&
         is_one_of(info.operands.front(), "FSQTCG");
}

}  // namespace

const VerbInfo* verb_of(const Field& word) {
  return find_verb(word.text.substr(0, word.text.find('*')));  // CHAR*8
}

const VerbInfo* verb_or_stem_of(const Field& word) {
  const VerbInfo* exact = verb_of(word);
  return exact != nullptr ? exact : find_verb_by_stem(word.text);
}

void LabelFinder::study(Field text) {
  while (!text.empty()) {
    Field code = code_of(take_line(text));
    if (code.empty()) continue;
    for (std::size_t comma = code.text.find(','); comma != code.text.npos;) {
      const std::size_t end = code.text.find(',', comma + 1);
      Field operand = code.part(comma + 1, end - comma - 1);
      const Field word = take_word(operand);
      if (is_name(word.text) && verb_or_stem_of(word) != nullptr)
        verbs_jumped_to_.insert(word.text);
      comma = end;
    }
    const bool indented = code.offset > 0;
    const VerbInfo* verb = indented ? verb_or_stem_of(take_word(code)) : verb_of(take_word(code));
    if (verb != nullptr && !is_rare(*verb)) indented_verbs_ += indented ? 1 : -1;
  }
}

bool LabelFinder::is_label(const Field& first, const Field& second, const Field& rest) const {
  const VerbInfo* as_verb = verb_or_stem_of(first);
  const VerbInfo* next = verb_or_stem_of(second);
  if (as_verb == nullptr || next == nullptr) return as_verb == nullptr;
  const bool first_in_full = verb_of(first) != nullptr;
  if (verb_of(second) == nullptr) {
    const bool complete = !rest.empty() || !needs_operands(*next);
    return complete && (!first_in_full || !names_entity(*as_verb)) &&
           ((!first_in_full && stands_out(first)) ||
            (is_block(next->verb) && first.offset == 0 && verbs_jumped_to_.contains(first.text)));
  }
  if (!first_in_full) return !rest.empty() || !needs_operands(*next);
  return first_of_two_verbs_is_label(first, *next, rest);
}

/// END TERMINATE 1, but SEIZE TABLE and END END OF RUN.
bool LabelFinder::first_of_two_verbs_is_label(const Field& first, const VerbInfo& second,
                                              const Field& rest) const {
  const VerbInfo& as_verb = *verb_of(first);
  const bool jumped_to = verbs_jumped_to_.contains(first.text);
  if (second.verb == Verb::macro || second.verb == Verb::startmacro)
    return !names_entity(as_verb) || stands_out(first);
  if (is_rare(as_verb)) {
    if (rest.empty() && needs_operands(second)) return false;
    const bool has_comment = as_verb.verb >= Verb::else_ && as_verb.verb <= Verb::endif;
    if (as_verb.verb == Verb::goto_ || has_comment) return stands_out(first) || jumped_to;
    return !is_rare(second) || stands_out(first) || jumped_to;
  }
  if (is_rare(second)) {
    // READ and OPEN are likely names, so it takes a text or a jump to show that one is the verb.
    if (is_only_in_world(second.verb) && rest.text.find_first_of("(\"") != 0 &&
        (!jumped_to || names_entity(as_verb)))
      return false;
    return second.verb != Verb::unsupported && !rest.empty() &&
           (jumped_to ||
            (!names_entity(as_verb) && (stands_out(first) || second.verb == Verb::filedef)));
  }
  if (as_verb.verb == second.verb) {
    return is_block(second.verb) && !rest.empty() && first.offset == 0 &&
           (indented_verbs_ > 0 || jumped_to);
  }
  if (is_block(second.verb)) return jumped_to || stands_out(first);
  if (!is_definition(second.verb) || rest.empty()) return false;
  return !names_entity(as_verb) || stands_out(first) || is_digit(rest.text.front());
}

}  // namespace tidewarp::gpss::detail
