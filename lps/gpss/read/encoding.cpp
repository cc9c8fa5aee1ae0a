#include "encoding.hpp"

#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>

namespace tidewarp::gpss::detail {
namespace {

constexpr char32_t replacement_character = 0xFFFD;

/// Returns the number of faults, each of which left a replacement character in `text`.
std::size_t convert(std::string_view bytes, const std::string& encoding, std::string& text) {
  iconv_t opened = iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw UnreadableFile("this system cannot convert from " + encoding +
                         "; save the program as UTF-8");
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  const std::size_t unit = encoding.starts_with("UTF-32")   ? 4
                           : encoding.starts_with("UTF-16") ? 2
                                                            : 1;
  char* input = const_cast<char*>(bytes.data());  // iconv only reads it
  std::size_t left = bytes.size();
  std::size_t faults = 0;
  std::array<char, 1024> buffer{};
  while (left > 0) {
    char* output = buffer.data();
    std::size_t room = buffer.size();
    const bool failed = iconv(opened, &input, &left, &output, &room) == std::size_t(-1);
    const bool bad_input = failed && errno != E2BIG;
    text.append(buffer.data(), output);
    if (bad_input) {
      const std::size_t skipped = std::min(unit, left);
      input += skipped;
      left -= skipped;
      append_utf8(text, replacement_character);
      ++faults;
    }
  }
  return faults;
}

}  // namespace

std::string to_utf8(std::string_view bytes, const std::string& encoding) {
  std::string converted;
  convert(bytes, encoding, converted);
  // iconv lets through values past the end of Unicode, which next_character() replaces.
  std::string text;
  for (std::size_t at = 0; at < converted.size();) append_utf8(text, next_character(converted, at));
  return text;
}

bool is_utf8(std::string_view bytes) {
  std::string ignored;
  return convert(bytes, "UTF-8", ignored) == 0;
}

void append_utf8(std::string& text, char32_t code) {
  if (code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) code = replacement_character;
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> leads{0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(leads[static_cast<std::size_t>(tail)] | (code >> (6 * tail)));
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

char32_t next_character(std::string_view text, std::size_t& offset) {
  const auto lead = static_cast<unsigned char>(text[offset++]);
  if (lead < 0x80) return lead;
  const int tail = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
  char32_t code = lead & (0x3FU >> tail);
  int seen = 0;
  for (; offset < text.size() && (text[offset] & 0xC0) == 0x80; ++offset, ++seen) {
    code = (code << 6) | static_cast<char32_t>(text[offset] & 0x3F);
  }
  return seen == tail ? code : replacement_character;
}

std::string upper_case(std::string_view text) {
  std::string upper;
  for (std::size_t at = 0; at < text.size();) {
    char32_t code = next_character(text, at);
    if ((code >= 'a' && code <= 'z') || (code >= 0xE0 && code <= 0xFE && code != 0xF7) ||
        (code >= 0x430 && code <= 0x44F)) {
      code -= 0x20;
    } else if (code >= 0x450 && code <= 0x45F) {
      code -= 0x50;
    }
    append_utf8(upper, code);
  }
  return upper;
}

char latin_twin(char32_t code) {
  constexpr std::u32string_view cyrillic = U"АВЕКМНОРСТУХІЈЅ";
  const std::size_t at = cyrillic.find(code);
  return at == std::u32string_view::npos ? '\0' : std::string_view("ABEKMHOPCTYXIJS")[at];
}

}  // namespace tidewarp::gpss::detail
