#include "statements.hpp"

#include <array>
#include <charconv>
#include <set>
#include <utility>

#include "characters.hpp"
#include "operands.hpp"

namespace tidewarp::gpss::detail {
namespace {

/// The line without its comment; empty if it is all comment.
Field code_of(const Field& line) {
  const Field code = line.part(0, line.text.find(';')).trimmed();
  return code.text.starts_with('*') || code.text.starts_with("//") ? code.part(0, 0) : code;
}

bool is_line_number(std::string_view word) {
  return !word.empty() && is_digit(word.front()) &&
         word.find_first_not_of("0123456789.") == word.npos;
}

/// The digits that `text` starts with, or 0.
std::size_t leading_count(std::string_view text) {
  std::size_t count = 0;
  std::from_chars(text.data(), text.data() + text.size(), count);
  return count;
}

const VerbInfo* verb_of(const Field& word) {
  return find_verb(word.text.substr(0, word.text.find('*')));  // CHAR*8
}

class StatementReader {
 public:
  explicit StatementReader(Source& source) : source_(source), lines_(source.lines()) {
    for (const Field& line : lines_) note_layout(code_of(line));
  }

  Listing read() {
    while (next_ < lines_.size() && !ended_) {
      const Field code = code_of(lines_[next_++]);
      if (!code.empty()) source_.attempt([&] { read_line(code); });
    }
    if (!pending_label_.empty()) source_.report(pending_label_, "no statement follows this label");
    for (; next_ < lines_.size(); ++next_) {
      if (code_of(lines_[next_]).empty()) continue;
      listing_.notes.push_back("The text from line " + std::to_string(lines_[next_].line) +
                               " on comes after END, and is not part of the program.");
      break;
    }
    return std::move(listing_);
  }

 private:
  void note_layout(Field code) {
    if (code.empty()) return;
    for (std::size_t comma = code.text.find(','); comma != code.text.npos;) {
      const std::size_t end = code.text.find(',', comma + 1);
      Field operand = code.part(comma + 1, end - comma - 1);
      const std::string_view word = take_word(operand).text;
      if (is_name(word) && find_verb(word) != nullptr) verbs_jumped_to_.insert(word);
      comma = end;
    }
    const bool indented = code.offset > 0;
    if (verb_of(take_word(code)) != nullptr) indented_verbs_ += indented ? 1 : -1;
  }

  /// For a line that opens with two verbs: END TERMINATE 1, but SEIZE TABLE and END END OF RUN.
  bool first_is_label(const Field& first, const VerbInfo& second, const Field& rest) const {
    const VerbInfo& as_verb = *verb_of(first);
    if (as_verb.verb == Verb::unsupported)
      return second.verb != Verb::unsupported || second.name.ends_with("MACRO");
    if (second.verb == Verb::unsupported || as_verb.verb == second.verb) {
      return as_verb.verb == second.verb && is_block(second.verb) && !rest.empty() &&
             first.offset == 0 && (indented_verbs_ > 0 || verbs_jumped_to_.contains(first.text));
    }
    if (is_block(second.verb)) {
      return verbs_jumped_to_.contains(first.text) || (first.offset == 0 && indented_verbs_ > 0);
    }
    if (!is_definition(second.verb) || rest.empty()) return false;
    const bool names_entity = is_block(as_verb.verb) && !as_verb.operands.empty() &&
                              is_one_of(as_verb.operands.front(), "FSQTC");
    return !names_entity || (first.offset == 0 && indented_verbs_ > 0) ||
           is_digit(rest.text.front());
  }

  void read_line(Field rest) {
    Statement statement;
    Field first = take_word(rest);
    const bool numbered = is_line_number(first.text) && !is_numbered_definition(rest);
    if (numbered) {
      if (code_of(rest).empty()) return;
      first = take_word(rest);
    }
    Field after = rest;
    const Field second = take_word(after);
    if (first.text.ends_with(':')) {
      statement.label = first.part(0, first.text.size() - 1);
      if (second.empty() && pending_label_.empty()) {
        pending_label_ = statement.label;
        return;
      }
    } else if (verb_of(first) == nullptr ||
               (verb_of(second) != nullptr && first_is_label(first, *verb_of(second), after))) {
      statement.label = first;
    }
    const bool labelled = !statement.label.empty();
    statement.word = labelled ? second : first;
    statement.rest = labelled ? after : rest;
    statement.info = verb_of(statement.word);
    if (!pending_label_.empty()) {
      const Field label = std::exchange(pending_label_, {});
      if (labelled) source_.report(label, "the next statement has a label of its own");
      statement.label = labelled ? statement.label : label;
    }
    if (statement.info == nullptr) reject_unknown(first, second, after);
    if (statement.verb() == Verb::unsupported) reject_unsupported(statement);
    if (statement.verb() == Verb::function) read_points(statement, numbered);
    if (skip_continuation()) {
      listing_.broken_labels.push_back(statement.label);
      throw Fault{statement.word,
                  "continuation lines are not supported; join this statement's lines"};
    }
    ended_ = statement.verb() == Verb::end;
    listing_.statements.push_back(std::move(statement));
  }

  /// In "1 STORAGE 5" the number is the entity's, not the line's.
  static bool is_numbered_definition(Field rest) {
    const VerbInfo* info = verb_of(take_word(rest));
    if (info == nullptr || !is_definition(info->verb)) return false;
    Field after = rest;
    return verb_of(take_word(after)) == nullptr &&
           (info->verb != Verb::storage || split(take_word(rest), ",").size() == 1);
  }

  [[noreturn]] void reject_unknown(const Field& first, const Field& second, Field after) {
    listing_.broken_labels.push_back(first);
    if (const Field third = take_word(after);
        verb_of(third) != nullptr && is_block(verb_of(third)->verb)) {
      throw Fault{second,
                  "only a label may stand before " + third.str() + ", and a label is one word"};
    }
    const bool second_is_meant =
        hint_for_unknown_verb(first.text).empty() && is_name(second.text) &&
        (!hint_for_unknown_verb(second.text).empty() ||
         (first.offset == 0 && indented_verbs_ > 0 && is_name(first.text)));
    const Field& word = second_is_meant ? second : first;
    throw Fault{word, "unknown statement " + word.quoted() + hint_for_unknown_verb(word.text)};
  }

  /// Passes over the lines that belong to the statement, which would each be one more error.
  [[noreturn]] void reject_unsupported(const Statement& statement) {
    listing_.broken_labels.push_back(statement.label);
    const std::string_view name = statement.info->name;
    skip_continuation();
    if (name.ends_with("PUTPIC")) {
      const std::uint32_t last = lines_[next_ - 1].line;
      const std::size_t lines = statement.rest.text.find("LINES=");
      const std::size_t count =
          lines == name.npos ? 1 : leading_count(statement.rest.text.substr(lines + 6));
      while (next_ < lines_.size() && lines_[next_].line - last <= count) ++next_;
    } else if (name == "STARTMACRO") {
      for (bool closed = false; !closed && next_ < lines_.size(); ++next_) {
        closed = lines_[next_].text.find("ENDMACRO") != name.npos;
      }
    } else if (name == "PROCEDURE" || name == "EXPERIMENT") {
      skip_procedure();
    }
    throw Fault{statement.word, std::string(name) + " is not supported (" +
                                    std::string(statement.info->operands) + ")"};
  }

  /// GPSS/H carries operands on to the next line after an underscore. True if these do so.
  bool skip_continuation() {
    const auto goes_on = [](std::string_view code) {
      return code.size() > 1 && code.back() == '_' && is_one_of(code[code.size() - 2], ",/(+-*");
    };
    const std::size_t first = next_;
    while (next_ < lines_.size() && goes_on(code_of(lines_[next_ - 1]).text)) ++next_;
    return next_ > first;
  }

  void skip_procedure() {
    int depth = 0;
    for (--next_; next_ < lines_.size();) {
      for (Field rest = lines_[next_++].trimmed(); !rest.empty();) {
        const std::string_view word = take_word(rest).text;
        if (word == "BEGIN") ++depth;
        if ((word == "END" || word == "END;") && --depth <= 0) return;
      }
    }
  }

  /// A FUNCTION's points are on the lines after it, up to the count in its operand B.
  void read_points(Statement& statement, bool numbered) {
    const std::vector<Field> operands = split(statement.rest, ",");
    const std::size_t count = operands.size() < 2 ? 0 : leading_count(operands[1].part(1).text);
    for (; next_ < lines_.size(); ++next_) {
      Field code = code_of(lines_[next_]);
      if (code.empty()) continue;
      Field rest = code;
      const Field first = take_word(rest);
      if (numbered && is_digits(first.text) && !rest.text.starts_with(',')) code = rest;
      rest = code;
      const Field word = take_word(rest);
      const bool has_points = word.text.find(',') != word.text.npos || rest.text.starts_with(',');
      if (!has_points || verb_of(word) != nullptr ||
          (statement.points.size() >= 2 * count && is_letter(word.text.front()))) {
        return;
      }
      for (const Field& value : split(without_bare_comment(code), ",/")) {
        statement.points.push_back(value);
      }
      if (statement.points.back().empty()) statement.points.pop_back();  // a closing slash
    }
  }

  static Field without_bare_comment(const Field& code) {
    int depth = 0;
    for (std::size_t at = 1; at + 1 < code.text.size(); ++at) {
      const char before = code.text[at - 1];
      depth += before == '(' ? 1 : before == ')' ? -1 : 0;
      if (depth > 0 || !is_blank(code.text[at]) || is_one_of(before, ",/ \t")) continue;
      if (!is_one_of(code.part(at).trimmed().text.front(), ",/")) return code.part(0, at);
    }
    return code;
  }

  Source& source_;
  const std::vector<Field>& lines_;
  std::size_t next_ = 0;
  bool ended_ = false;
  Field pending_label_;
  std::set<std::string_view> verbs_jumped_to_;
  std::int64_t indented_verbs_ = 0;  // less those in the first column
  Listing listing_;
};

/// Forms that only one dialect has decide; SIMULATE, which World tolerates, comes next.
Dialect guess_dialect(const std::vector<Statement>& statements) {
  constexpr std::array<std::string_view, 7> world_only{
      "EXPONENTIAL(", "UNIFORM(", "NORMAL(", "POISSON(", "TRIANGULAR(", "WEIBULL(", "GAMMA("};
  constexpr std::array<std::string_view, 5> h_only{"RVEXPO(", "RVNORM(", "RVTRI(", "FRN", "FN("};
  bool world = false;
  bool simulate = false;
  for (const Statement& statement : statements) {
    const Verb verb = statement.verb();
    Field rest = statement.rest;
    if (verb == Verb::test) take_word(rest);
    const std::string_view text = take_word(rest).text;
    const auto occurs = [text](std::string_view sign) {
      const std::size_t at = text.find(sign);
      return at != text.npos && (at == 0 || !(is_name_byte(text[at - 1]) || text[at - 1] == '$'));
    };
    if (verb == Verb::integer || verb == Verb::real || std::ranges::any_of(h_only, occurs) ||
        (verb == Verb::storage && statement.label.empty())) {
      return Dialect::h;
    }
    simulate = simulate || verb == Verb::no_effect;
    world = world || std::ranges::any_of(world_only, occurs) ||
            (!statement.info->operands.empty() && text.find('#', 1) != text.npos);
  }
  return simulate && !world ? Dialect::h : Dialect::world;
}

}  // namespace

Field take_word(Field& rest) {
  rest = rest.trimmed();
  const Field word = rest.part(0, rest.text.find_first_of(" \t"));
  rest = rest.part(word.text.size()).trimmed();
  return word;
}

std::vector<Field> split(const Field& field, std::string_view separators) {
  std::vector<Field> pieces;
  std::size_t from = 0;
  int depth = 0;
  for (std::size_t at = 0; at < field.text.size(); ++at) {
    const char c = field.text[at];
    depth += c == '(' ? 1 : c == ')' ? -1 : 0;
    if (depth > 0 || !is_one_of(c, separators)) continue;
    pieces.push_back(field.part(from, at - from).trimmed());
    from = at + 1;
  }
  pieces.push_back(field.part(from).trimmed());
  return pieces;
}

Listing read_statements(Source& source, std::optional<Dialect> dialect) {
  Listing listing = StatementReader(source).read();
  listing.dialect = dialect.value_or(source.saved_by_world() ? Dialect::world
                                                             : guess_dialect(listing.statements));
  std::set<std::string_view> labels;
  for (const Statement& statement : listing.statements) {
    if (!statement.label.empty()) labels.insert(statement.label.text);
  }
  for (Statement& statement : listing.statements) {
    source.attempt([&] { read_operands(statement, listing.dialect, labels); });
  }
  return listing;
}

}  // namespace tidewarp::gpss::detail
