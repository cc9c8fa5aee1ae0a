#pragma once

#include <algorithm>
#include <string_view>

// Classes of the bytes of upper-case UTF-8, whatever the locale.
namespace tidewarp::gpss::detail {

constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_one_of(char c, std::string_view set) { return set.find(c) != set.npos; }

/// Also the first byte of a letter of another script, but not of its punctuation and signs.
constexpr bool is_letter(char c) {
  const auto byte = static_cast<unsigned char>(c);
  return (c >= 'A' && c <= 'Z') || c == '_' || (byte >= 0xC3 && byte <= 0xD4) ||
         (byte >= 0xE3 && byte <= 0xED);
}

constexpr bool is_name_byte(char c) { return is_letter(c) || is_digit(c) || (c & 0xC0) == 0x80; }

constexpr bool is_name(std::string_view word) {
  return !word.empty() && is_letter(word.front()) && std::ranges::all_of(word, is_name_byte);
}

constexpr bool is_digits(std::string_view word) {
  return !word.empty() && std::ranges::all_of(word, is_digit);
}

/// If a quoted text opens at `at`, the place of its closing quote; else `at`. A quote that follows
/// a value belongs to an operator, such as 'GE', or to a word of a comment.
constexpr std::size_t skip_quoted(std::string_view text, std::size_t at) {
  if (text[at] != '\'' && text[at] != '"') return at;
  if (at > 0 && (is_name_byte(text[at - 1]) || is_one_of(text[at - 1], ")."))) return at;
  const std::size_t closing = text.find(text[at], at + 1);
  return closing == text.npos ? at : closing;
}

}  // namespace tidewarp::gpss::detail
