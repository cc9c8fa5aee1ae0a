#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace tidewarp::gpss::detail {

/// The file as a whole cannot be read, so there is no line to point at.
struct UnreadableFile : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Converts from an encoding that iconv knows. Bytes that mean nothing in it become U+FFFD.
std::string to_utf8(std::string_view bytes, const std::string& encoding);

bool is_utf8(std::string_view bytes);

void append_utf8(std::string& text, char32_t code);

/// The character that starts at `offset` of well-formed UTF-8, and moves `offset` past it.
char32_t next_character(std::string_view text, std::size_t& offset);

/// Upper case for Latin-1 and Cyrillic letters. Every character keeps its byte offset.
std::string upper_case(std::string_view text);

/// The Latin capital that a Cyrillic capital cannot be told from, or 0.
char latin_twin(char32_t code);

}  // namespace tidewarp::gpss::detail
