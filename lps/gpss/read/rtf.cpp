#include "rtf.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <map>
#include <utility>
#include <vector>

#include "encoding.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr std::size_t max_rtf_depth = 256;

/// The Windows code page of a font's \fcharset, or 0 for the document's own.
int code_page_of_charset(int charset) {
  constexpr std::array<std::pair<int, int>, 12> pages{{{128, 932},
                                                       {129, 949},
                                                       {134, 936},
                                                       {136, 950},
                                                       {161, 1253},
                                                       {162, 1254},
                                                       {177, 1255},
                                                       {178, 1256},
                                                       {186, 1257},
                                                       {204, 1251},
                                                       {238, 1250},
                                                       {0, 1252}}};
  const auto* found = std::ranges::find(pages, charset, &std::pair<int, int>::first);
  return found == pages.end() ? 0 : found->second;
}

char32_t character_of_word(std::string_view word) {
  using Entry = std::pair<std::string_view, char32_t>;
  constexpr std::array<Entry, 15> characters{{{"par", '\n'},
                                              {"line", '\n'},
                                              {"row", '\n'},
                                              {"page", '\n'},
                                              {"sect", '\n'},
                                              {"tab", '\t'},
                                              {"cell", '\t'},
                                              {"emspace", ' '},
                                              {"enspace", ' '},
                                              {"endash", 0x2013},
                                              {"emdash", 0x2014},
                                              {"lquote", '\''},
                                              {"rquote", '\''},
                                              {"ldblquote", '"'},
                                              {"rdblquote", '"'}}};
  const auto* found = std::ranges::find(characters, word, &Entry::first);
  return found == characters.end() ? 0 : found->second;
}

bool opens_hidden_group(std::string_view word) {
  constexpr std::array<std::string_view, 10> words{"fonttbl", "colortbl", "stylesheet", "info",
                                                   "pict",    "object",   "header",     "footer",
                                                   "pntext",  "listtext"};
  return std::ranges::find(words, word) != words.end();
}

class RtfReader {
 public:
  explicit RtfReader(std::string_view rtf) : rtf_(rtf) {}

  std::string read() {
    std::vector<Group> outer;
    while (at_ < rtf_.size()) {
      const char c = rtf_[at_++];
      if (c == '{') {
        if (outer.size() == max_rtf_depth) {
          throw UnreadableFile("its RTF groups nest deeper than the limit of " +
                               std::to_string(max_rtf_depth));
        }
        outer.push_back(group_);
      } else if (c == '}') {
        flush();
        if (outer.size() <= 1) return std::move(text_);
        group_ = outer.back();
        outer.pop_back();
        fallback_left_ = 0;
      } else if (c == '\\') {
        read_control();
      } else if (c != '\r' && c != '\n') {
        put_byte(c);
      }
    }
    throw UnreadableFile("its RTF text has no end, so the file was cut short");
  }

 private:
  struct Group {
    bool hidden = false;
    int font = 0;
    int fallback = 1;  // characters after \uN that stand in for it
  };

  void read_control() {
    const std::size_t first = at_;
    while (at_ < rtf_.size() && (rtf_[at_] | 0x20) >= 'a' && (rtf_[at_] | 0x20) <= 'z') ++at_;
    if (at_ == first) {
      if (at_ < rtf_.size()) read_symbol(rtf_[at_++]);
      return;
    }
    const std::string_view word = rtf_.substr(first, at_ - first);
    int value = 0;
    const char* end = std::from_chars(rtf_.data() + at_, rtf_.data() + rtf_.size(), value).ptr;
    at_ = static_cast<std::size_t>(end - rtf_.data());
    if (at_ < rtf_.size() && rtf_[at_] == ' ') ++at_;
    apply(word, value);
  }

  void read_symbol(char symbol) {
    if (symbol == '\'') {
      const std::string_view digits = rtf_.substr(at_, 2);
      unsigned byte = 0;
      const auto parsed = std::from_chars(digits.data(), digits.data() + digits.size(), byte, 16);
      if (parsed.ptr - digits.data() != 2) {
        throw UnreadableFile("its RTF text has a damaged \\' escape");
      }
      at_ += 2;
      put_byte(static_cast<char>(byte));
    } else if (symbol == '*') {
      group_.hidden = true;
    } else if (symbol == '\n' || symbol == '\r') {
      put('\n');
    } else if (symbol == '~') {
      put(' ');
    } else if (symbol == '_') {
      put('-');
    } else if (symbol == '\\' || symbol == '{' || symbol == '}') {
      put_byte(symbol);
    }
  }

  void apply(std::string_view word, int value) {
    if (const char32_t character = character_of_word(word)) {
      put(character);
    } else if (word == "u") {
      put(static_cast<char32_t>(value) & 0xFFFF);
      fallback_left_ = group_.fallback;
    } else if (word == "uc") {
      group_.fallback = value;
    } else if (word == "f" || word == "deff") {
      flush();
      group_.font = value;
    } else if (word == "fcharset") {
      font_pages_[group_.font] = code_page_of_charset(value);
    } else if (word == "ansicpg") {
      document_page_ = value;
    } else if (word == "bin") {
      at_ += std::min(static_cast<std::size_t>(std::max(value, 0)), rtf_.size() - at_);
    } else if (opens_hidden_group(word)) {
      group_.hidden = true;
    }
  }

  void put(char32_t character) {
    if (group_.hidden) return;
    flush();
    append_utf8(text_, character);
  }

  void put_byte(char byte) {
    if (fallback_left_ > 0) {
      --fallback_left_;
    } else if (!group_.hidden) {
      bytes_ += byte;
    }
  }

  // Bytes are converted in runs, since one character can take two.
  void flush() {
    if (std::ranges::all_of(bytes_, [](char c) { return (c & 0x80) == 0; })) {
      text_ += bytes_;
    } else {
      const int font_page = font_pages_[group_.font];
      const int page = font_page != 0 ? font_page : document_page_;
      text_ += to_utf8(bytes_, page == 65001 ? "UTF-8" : "CP" + std::to_string(page));
    }
    bytes_.clear();
  }

  std::string_view rtf_;
  std::size_t at_ = 0;
  Group group_;
  int fallback_left_ = 0;
  int document_page_ = 1252;
  std::map<int, int> font_pages_;
  std::string bytes_;
  std::string text_;
};

}  // namespace

std::string text_of_rtf(std::string_view rtf) { return RtfReader(rtf).read(); }

}  // namespace tidewarp::gpss::detail
