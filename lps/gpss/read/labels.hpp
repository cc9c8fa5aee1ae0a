#pragma once

#include <cstdint>
#include <set>
#include <string_view>

#include "source.hpp"
#include "verbs.hpp"

namespace tidewarp::gpss::detail {

/// The verb that a word spells in full, or null.
const VerbInfo* verb_of(const Field& word);
/// Also the one that GPSS/H would take it for.
const VerbInfo* verb_or_stem_of(const Field& word);

/// Tells a label from a verb. Layout is free and no word is reserved, so it goes by the habits of
/// the whole text.
class LabelFinder {
 public:
  void study(Field text);

  /// Of a line that opens with these two words.
  bool is_label(const Field& first, const Field& second, const Field& rest) const;
  /// Whether the word is in the first column, in a text that indents its verbs.
  bool stands_out(const Field& word) const { return word.offset == 0 && indented_verbs_ > 0; }

 private:
  bool first_of_two_verbs_is_label(const Field& first, const VerbInfo& second,
                                   const Field& rest) const;

  std::set<std::string_view> verbs_jumped_to_;
  std::int64_t indented_verbs_ = 0;  // less those in the first column
};

}  // namespace tidewarp::gpss::detail
