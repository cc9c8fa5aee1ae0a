#include "statements.hpp"

#include <algorithm>
#include <charconv>
#include <utility>

#include "characters.hpp"
#include "dialect.hpp"
#include "labels.hpp"
#include "lines.hpp"
#include "operands.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr std::size_t max_picture_lines = 1000;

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

class StatementReader {
 public:
  StatementReader(Source& source, Folder& folder) : source_(source), lines_(source, folder) {
    labels_.study(source.text());
  }

  Listing read() {
    while (!lines_.at_end() && !ended_) {
      source_.attempt([&] {
        if (const Field code = lines_.take_code(); !code.empty()) read_line(code);
      });
    }
    if (!pending_label_.empty()) source_.report(pending_label_, "no statement follows this label");
    while (!lines_.at_end()) {
      const Field code = code_of(lines_.take());
      if (code.empty()) continue;
      listing_.notes.push_back("The text from line " + std::to_string(code.line) +
                               " on comes after END, and is not part of the program.");
      break;
    }
    return std::move(listing_);
  }

 private:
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
    } else if (labels_.is_label(first, second, after)) {
      statement.label = first;
    }
    const bool labelled = !statement.label.empty();
    statement.word = labelled ? second : first;
    statement.rest = labelled ? after : rest;
    statement.info = verb_or_stem_of(statement.word);
    if (!pending_label_.empty()) {
      const Field label = std::exchange(pending_label_, {});
      if (labelled) source_.report(label, "the next statement has a label of its own");
      statement.label = labelled ? statement.label : label;
    }
    if (statement.info == nullptr) reject_unknown(first, second, after);
    if (statement.verb() == Verb::unsupported) reject_unsupported(statement);
    if (statement.verb() == Verb::function) read_points(statement, numbered);
    read_further_text(statement);
    ended_ = statement.verb() == Verb::end;
    listing_.statements.push_back(std::move(statement));
  }

  /// For the statements that take the lines after them, or bring in others.
  void read_further_text(Statement& statement) {
    const Field field = operand_field(statement.rest, statement.verb(), Dialect::h);
    switch (statement.verb()) {
      case Verb::startmacro:
      case Verb::macro:
        if (statement.label.empty())
          throw Fault{statement.word, "the macro's name must stand before " + statement.word.str()};
        if (statement.verb() == Verb::startmacro) {
          return lines_.define_macro(std::exchange(statement.label, {}));
        }
        return lines_.expand_macro(std::exchange(statement.label, {}), split(field, ","));
      case Verb::include: {
        const bool quoted = !field.empty() && skip_quoted(field.text, 0) > 0;
        const Field name = quoted ? field.part(1, skip_quoted(field.text, 0) - 1) : field;
        return labels_.study(lines_.include(field, source_.as_written(name)));
      }
      case Verb::putpic:
      case Verb::bputpic:
      case Verb::picture:
        return read_picture(statement, field);
      default:
        break;
    }
  }

  void read_picture(Statement& statement, const Field& field) {
    std::size_t count = 1;
    for (const Field& option : split(field, ",")) {
      if (option.text.starts_with("PICTURE=")) return;
      if (!option.text.starts_with("LINES=")) continue;
      count = leading_count(option.part(6).text);
      if (count == 0 || count > max_picture_lines || !is_digits(option.part(6).text)) {
        throw Fault{option,
                    "LINES must be a number from 1 to " + std::to_string(max_picture_lines)};
      }
    }
    for (; count > 0; --count) {
      if (lines_.at_end()) throw Fault{statement.word, "the file ends within this picture"};
      statement.picture.append(source_.as_written(lines_.take())).push_back('\n');
    }
  }

  /// In "1 STORAGE 5" the number is the entity's, not the line's.
  static bool is_numbered_definition(Field rest) {
    const VerbInfo* info = verb_or_stem_of(take_word(rest));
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
    const bool second_is_meant = hint_for_unknown_verb(first.text).empty() &&
                                 is_name(second.text) &&
                                 (!hint_for_unknown_verb(second.text).empty() ||
                                  (labels_.stands_out(first) && is_name(first.text)));
    const Field& word = second_is_meant ? second : first;
    throw Fault{word, "unknown statement " + word.quoted() + hint_for_unknown_verb(word.text)};
  }

  /// Passes over the lines that belong to the statement, which would each be one more error.
  [[noreturn]] void reject_unsupported(const Statement& statement) {
    listing_.broken_labels.push_back(statement.label);
    const std::string_view name = statement.info->name;
    if (name == "PROCEDURE" || name == "EXPERIMENT") skip_procedure(statement.rest);
    throw Fault{statement.word, std::string(name) + " is not supported (" +
                                    std::string(statement.info->operands) + ")"};
  }

  void skip_procedure(Field rest) {
    for (int depth = 0;; rest = lines_.take().trimmed()) {
      while (!rest.empty()) {
        const std::string_view word = take_word(rest).text;
        if (word == "BEGIN") ++depth;
        if ((word == "END" || word == "END;") && --depth <= 0) return;
      }
      if (lines_.at_end()) return;
    }
  }

  /// A FUNCTION's points are on the lines after it, up to the count in its operand B.
  void read_points(Statement& statement, bool numbered) {
    const std::vector<Field> operands = split(statement.rest, ",");
    const std::size_t count = operands.size() < 2 ? 0 : leading_count(operands[1].part(1).text);
    for (; !lines_.at_end(); lines_.take()) {
      Field code = code_of(lines_.peek());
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
      code = without_bare_comment(code);
      if (code.text.ends_with("/_")) code.text.remove_suffix(1);
      for (const Field& value : split(code, ",/")) {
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
  Lines lines_;
  LabelFinder labels_;
  bool ended_ = false;
  Field pending_label_;
  Listing listing_;
};

void check_spelling(const Statement& statement, Dialect dialect, Source& source) {
  const Field& word = statement.word;
  const std::string verb(statement.info->name);
  if (verb_of(word) != nullptr) return;
  if (dialect == Dialect::world) {
    source.report(word, "unknown statement " + word.quoted() + "; did you mean " + verb + "?");
  } else if (!verb.starts_with(word.text)) {
    source.warn(word, word.quoted() + " is read as " + verb + ", by its first letters");
  }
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
    at = skip_quoted(field.text, at);
    const char c = field.text[at];
    depth += c == '(' ? 1 : c == ')' ? -1 : 0;
    if (depth > 0 || !is_one_of(c, separators)) continue;
    pieces.push_back(field.part(from, at - from).trimmed());
    from = at + 1;
  }
  pieces.push_back(field.part(from).trimmed());
  return pieces;
}

Listing read_statements(Source& source, Folder& folder, std::optional<Dialect> dialect) {
  Listing listing = StatementReader(source, folder).read();
  const Guess guess = dialect ? Guess{*dialect} : guess_dialect(listing.statements, source);
  listing.dialect = guess.dialect;
  listing.dialect_is_sure = guess.sure;
  for (Statement& statement : listing.statements) {
    check_spelling(statement, listing.dialect, source);
    if (listing.dialect == Dialect::world && statement.verb() == Verb::close)
      statement.info = &close_in_world;
    if (listing.dialect == Dialect::h && is_only_in_world(statement.verb())) {
      source.report(statement.word, std::string(statement.info->name) +
                                        " is GPSS World's, and this program is read as GPSS/H");
    }
  }
  read_operands(listing, source);
  return listing;
}

}  // namespace tidewarp::gpss::detail
