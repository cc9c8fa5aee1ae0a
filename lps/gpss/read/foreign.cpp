#include "foreign.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <string>

namespace tidewarp::gpss::detail {
namespace {

/// Takes the first word, or else the first line, off `text`.
std::string_view take(std::string_view& text, std::string_view separators) {
  text.remove_prefix(std::min(text.find_first_not_of(separators), text.size()));
  const std::string_view taken = text.substr(0, text.find_first_of(separators));
  text.remove_prefix(taken.size());
  return taken;
}

bool is_cpp_line(std::string_view line) {
  const std::string_view first = take(line, " \t");
  const std::string_view second = take(line, " \t");
  return first.starts_with("#include") || first == "#pragma" ||
         (first == "using" && second == "namespace") ||
         (first == "int" && second.starts_with("main("));
}

/// Hardly a program lacks all of these, with or without a number and a label before them.
bool is_gpss_line(std::string_view line) {
  constexpr auto verbs = std::to_array<std::string_view>(
      {"GENERATE", "TERMINATE", "ADVANCE", "SEIZE", "SIMULATE", "START", "GENE", "TERM"});
  for (int position = 0; position < 3; ++position) {
    std::string word(take(line, " \t;").substr(0, 16));
    for (char& c : word) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
    if (std::ranges::count(verbs, word) == 0) continue;
    // In prose a word follows, where a program mostly has a number or nothing.
    const std::string_view next = take(line, " \t");
    return word == "SEIZE" || next.empty() ||
           !std::ranges::all_of(next, [](unsigned char c) { return std::isalpha(c) != 0; });
  }
  return false;
}

}  // namespace

Likeness likeness_of(std::string_view text) {
  const auto controls = static_cast<std::size_t>(
      std::ranges::count_if(text, [](unsigned char c) { return c < ' ' && std::isspace(c) == 0; }));
  const bool binary = controls > 1 && controls > text.size() / 50;
  bool gpss = false;
  while (!text.empty()) {
    const std::string_view line = take(text, "\r\n");
    if (!binary && is_cpp_line(line)) return Likeness::cpp;
    gpss = gpss || is_gpss_line(line);
  }
  if (gpss) return Likeness::gpss;
  return binary ? Likeness::binary : Likeness::other_text;
}

std::string_view advice_for(Likeness likeness, std::size_t errors) {
  // A few errors are quickly read, and may be those of a fragment of a program.
  constexpr std::size_t many_errors = 8;
  if (likeness == Likeness::cpp) {
    return "this is C++ source, not a GPSS program; a C++ model is built into a program of its "
           "own, and 'tidewarp new NAME' makes a project for one";
  }
  if (likeness == Likeness::binary) return binary_advice;
  if (likeness == Likeness::other_text && errors >= many_errors) {
    return "this is not a GPSS program, for it has no GENERATE, TERMINATE or START; give a GPSS "
           "source file";
  }
  return {};
}

}  // namespace tidewarp::gpss::detail
