#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "folder.hpp"
#include "source.hpp"
#include "verbs.hpp"

namespace tidewarp::gpss::detail {

struct Statement {
  const VerbInfo* info = nullptr;
  Field label;
  Field word;       // the verb as written
  Field qualifier;  // the E of TEST E
  Field rest;       // all after the verb, up to a semicolon
  std::vector<Field> operands;
  std::vector<Field> points;  // a FUNCTION's x, y, x, y, ...
  std::string picture;        // the lines after PUTPIC, as written

  Verb verb() const { return info->verb; }
  /// An operand that was left out is empty, and points at the verb.
  Field operand(std::size_t index) const {
    return index < operands.size() ? operands[index] : word.part(0, 0);
  }
};

struct Listing {
  Dialect dialect = Dialect::world;
  bool dialect_is_sure = true;
  std::vector<Statement> statements;
  std::vector<Field> broken_labels;  // on lines with an error; their uses are no further errors
  std::vector<std::string> notes;
};

/// Cuts the lines into labels, verbs and operands, and guesses the dialect unless it is given.
Listing read_statements(Source& source, Folder& folder, std::optional<Dialect> dialect);

/// The trimmed pieces between separators that stand outside all parentheses and quotes.
std::vector<Field> split(const Field& field, std::string_view separators);

/// Takes the first blank-separated word off `rest`.
Field take_word(Field& rest);

}  // namespace tidewarp::gpss::detail
