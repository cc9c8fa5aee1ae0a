#pragma once

#include <array>
#include <vector>

#include "../read/source.hpp"
#include "code.hpp"

namespace tidewarp::gpss::detail {

/// Where and how a program uses its names.
struct Mentions {
  struct First {
    Field where;
    char type = 0;
  };
  /// A bare name that stands for its number.
  struct Value {
    Field name;
    Expr node = none;
    bool kept = false;
  };

  std::array<std::vector<First>, kind_count> first;  // by entity
  std::array<Field, kind_count> computed{};          // a place that computes a number of the kind
  std::vector<Value> values;
  std::vector<Field> attribute_words;  // such as Q1, which could as well be a name
  Field cut;                           // the first value that only GPSS/H makes a whole number

  void note_cut(const Field& where) {
    if (cut.line == 0) cut = where;
  }
};

/// Warns of what the language allows, but hardly anyone means. The program must have no errors.
void warn_of_slips(const Code& code, const Mentions& mentions, Source& source);

}  // namespace tidewarp::gpss::detail
