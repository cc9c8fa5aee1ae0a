#include "source.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <iterator>
#include <memory>
#include <system_error>
#include <tuple>
#include <utility>

#include "encoding.hpp"
#include "rtf.hpp"

namespace tidewarp::gpss {
namespace detail {
namespace {

constexpr std::size_t max_errors = 200;
constexpr std::size_t max_warnings = 50;
constexpr std::string_view world_signature{"\xD3\x07\0\0\xAF\x0B\0\0", 8};
constexpr std::string_view world_report_signature{"\x43\x1F\0\0\0\0\0\0", 8};
constexpr std::string_view rtf_signature = "{\\rtf";

/// The RTF inside GPSS World's own file. The header is stale memory that can hold RTF as well, so
/// the only safe way in is to walk the list of saved errors.
std::string_view rtf_of_world_file(std::string_view bytes) {
  constexpr std::size_t header_size = 9616;
  const auto take = [&bytes](std::size_t count) {
    if (bytes.size() < count) throw UnreadableFile("this GPSS World file was cut short");
    const std::string_view taken = bytes.substr(0, count);
    bytes.remove_prefix(count);
    return taken;
  };
  const auto number = [&take](std::size_t size) {
    std::size_t value = 0;
    const std::string_view digits = take(size);
    while (size-- > 0) value = value << 8 | static_cast<unsigned char>(digits[size]);
    return value;
  };
  take(header_size);
  for (std::size_t errors = number(4); errors > 0; --errors) {
    take(6);  // line and column
    const std::size_t length = number(1);
    take(length);
  }
  if (!bytes.starts_with(rtf_signature)) {
    throw UnreadableFile("this GPSS World file is damaged: no program follows its header");
  }
  return bytes;
}

std::string decode_text(std::string_view bytes) {
  using Mark = std::pair<std::string_view, const char*>;
  constexpr std::array<Mark, 5> marks{{{{"\xFF\xFE\0\0", 4}, "UTF-32LE"},
                                       {{"\0\0\xFE\xFF", 4}, "UTF-32BE"},
                                       {"\xFF\xFE", "UTF-16LE"},
                                       {"\xFE\xFF", "UTF-16BE"},
                                       {"\xEF\xBB\xBF", "UTF-8"}}};
  for (const auto& [mark, encoding] : marks) {
    if (bytes.starts_with(mark)) return to_utf8(bytes.substr(mark.size()), encoding);
  }
  // Without a mark, UTF-16 shows in the zero bytes of its ASCII, which all fall on one side.
  std::array<std::size_t, 2> zeros{};
  for (std::size_t at = 0; at < bytes.size(); ++at) zeros[at % 2] += bytes[at] == '\0' ? 1U : 0U;
  if (zeros[1] > 4 * zeros[0] + bytes.size() / 32) return to_utf8(bytes, "UTF-16LE");
  if (zeros[0] > 4 * zeros[1] + bytes.size() / 32) return to_utf8(bytes, "UTF-16BE");
  return to_utf8(bytes, is_utf8(bytes) ? "UTF-8" : "CP1251");
}

/// One kind of line end and of blank, and nothing invisible.
std::string normalise(std::string_view text) {
  text = text.substr(0, text.find('\x1A'));
  text = text.substr(0, text.find_last_not_of('\0') + 1);
  std::string plain;
  for (std::size_t at = 0; at < text.size();) {
    const char32_t code = next_character(text, at);
    if (code == 0) throw UnreadableFile(std::string(binary_advice));
    if (code == '\r' || code == 0x85 || code == 0x2028 || code == 0x2029) {
      if (text.substr(at, 1) != "\n") plain += '\n';
    } else if (code == '\f' || code == '\v' || code == 0xA0 || code == 0x202F || code == 0x3000 ||
               (code >= 0x2000 && code <= 0x200A)) {
      plain += ' ';
    } else if (code == 0x2212) {
      plain += '-';
    } else if (code == 0x2018 || code == 0x2019) {
      plain += '\'';
    } else if (code == 0x201C || code == 0x201D) {
      plain += '"';
    } else if ((code < ' ' && code != '\n' && code != '\t') || (code >= 0x7F && code < 0xA0)) {
      append_utf8(plain, 0xFFFD);  // lines are echoed to a terminal
    } else if (code != 0xFEFF && code != 0x200B && code != 0xAD) {
      append_utf8(plain, code);
    }
  }
  return plain;
}

std::string decode_file(std::string_view bytes) {
  if (bytes.size() > max_file_bytes) {
    throw UnreadableFile("the file is larger than the limit of " +
                         std::to_string(max_file_bytes >> 20) + " MiB");
  }
  if (bytes.starts_with(world_signature)) return text_of_rtf(rtf_of_world_file(bytes));
  if (bytes.starts_with(world_report_signature)) {
    throw UnreadableFile("this is a GPSS World report (.gpr); give the model's .gps file");
  }
  if (bytes.starts_with(rtf_signature)) return text_of_rtf(bytes);
  std::string text = decode_text(bytes);
  const std::size_t first = std::min(text.find_first_not_of(" \t\r\n"), text.size());
  const std::string_view start = std::string_view(text).substr(first);
  return start.starts_with(rtf_signature) ? text_of_rtf(start) : text;
}

/// The offset `count` characters on from `offset`, or the end.
std::size_t skip_characters(std::string_view text, std::size_t offset, std::size_t count) {
  for (; count > 0 && offset < text.size(); --count) next_character(text, offset);
  return offset;
}

/// The line, or the part of a very long one around the column, with a caret beneath.
std::string show_line(const Diagnostic& error) {
  constexpr std::size_t width = 160;
  const std::size_t before = std::min(error.column - 1, width - 40);
  const std::size_t from = skip_characters(error.text, 0, error.column - 1 - before);
  const std::string shown =
      error.text.substr(from, skip_characters(error.text, from, width) - from);
  std::string caret;
  for (std::size_t at = 0; at < shown.size() && caret.size() < before;) {
    caret += next_character(shown, at) == '\t' ? '\t' : ' ';
  }
  return "\n    " + shown + "\n    " + caret + "^";
}

std::string describe_errors(const std::string& file, const std::vector<Diagnostic>& errors) {
  std::string text;
  for (const Diagnostic& error : errors) {
    if (!text.empty()) text += '\n';
    text += file;
    if (error.line > 0) text += ':' + std::to_string(error.line);
    if (error.column > 0) text += ':' + std::to_string(error.column);
    text += ": " + error.message;
    if (error.column > 0) text += show_line(error);
  }
  return text;
}

}  // namespace

std::string Field::quoted() const {
  const std::size_t end = skip_characters(text, 0, 60);
  return "'" + std::string(text.substr(0, end)) + (end < text.size() ? "...'" : "'");
}

Field Field::trimmed() const {
  const Field rest = part(text.find_first_not_of(" \t"));
  return rest.part(0, rest.text.find_last_not_of(" \t") + 1);
}

std::string decode(std::string_view bytes) { return normalise(decode_file(bytes)); }

Source::Source(std::string_view bytes, std::string name)
    : name_(std::move(name)), saved_by_world_(bytes.starts_with(world_signature)) {
  try {
    const std::string decoded = decode_file(bytes);
    likeness_ = likeness_of(decoded);
    add(normalise(decoded), 1, {});
  } catch (const UnreadableFile& error) {
    refuse(name_, 0, error.what());
  }
}

Field Source::add(std::string text, std::uint32_t line, std::string origin, bool a_file) {
  std::string upper = upper_case(text);
  passages_.push_back({std::move(text), std::move(upper), std::move(origin), a_file});
  by_address_[passages_.back().upper.data()] = &passages_.back();
  return {passages_.back().upper, line, 0};
}

const Source::Passage& Source::passage_of(const Field& field) const {
  return *std::prev(by_address_.upper_bound(field.text.data()))->second;
}

std::string_view Source::as_written(const Field& field) const {
  if (field.empty()) return {};
  const Passage& passage = passage_of(field);
  return std::string_view(passage.text)
      .substr(static_cast<std::size_t>(field.text.data() - passage.upper.data()),
              field.text.size());
}

std::string Source::origin_of(const Field& field) const {
  if (field.text.data() == nullptr) return {};
  const Passage& passage = passage_of(field);
  if (passage.origin.empty()) return {};
  const auto line = 1 + std::count(passage.upper.data(), field.text.data(), '\n');
  return " (in " + passage.origin + (passage.a_file ? ", line " + std::to_string(line) : "") + ")";
}

void Source::warn(const Field& where, const std::string& message) {
  if (warnings_.size() == max_warnings) return;
  std::string text = "line " + std::to_string(where.line) + ": " + message + origin_of(where);
  const auto same = [&text](const auto& known) { return known.second == text; };
  if (std::ranges::none_of(warnings_, same)) warnings_.emplace(where.line, std::move(text));
}

std::vector<std::string> Source::warnings() const {
  std::vector<std::string> texts;
  texts.reserve(warnings_.size());
  for (const auto& [line, text] : warnings_) texts.push_back(text);
  return texts;
}

void Source::report(const Field& where, std::string message) {
  Diagnostic error{where.line, 0, std::move(message) + origin_of(where), {}};
  if (where.text.data() != nullptr) {
    const Passage& passage = passage_of(where);
    const auto start =
        static_cast<std::size_t>(where.text.data() - passage.upper.data()) - where.offset;
    error.text = passage.text.substr(start, passage.text.find('\n', start) - start);
    const auto starts_character = [](char c) { return (c & 0xC0) != 0x80; };
    error.column = 1 + static_cast<std::size_t>(std::ranges::count_if(
                           std::string_view(error.text).substr(0, where.offset), starts_character));
    // Enough to show: a line can be as long as the file.
    error.text.resize(skip_characters(error.text, 0, error.column + 200));
  }
  errors_.push_back(std::move(error));
  if (errors_.size() == max_errors) throw_errors();
}

void Source::throw_errors() {
  if (errors_.empty()) return;
  if (const std::string_view advice = advice_for(likeness_, errors_.size()); !advice.empty()) {
    refuse(name_, 0, std::string(advice));
  }
  std::ranges::sort(errors_, {}, [](const Diagnostic& error) {
    return std::tie(error.line, error.column, error.message);
  });
  if (errors_.size() == max_errors) {
    errors_.push_back(
        {0, 0, "stopped reading after " + std::to_string(max_errors) + " errors", {}});
  }
  throw SourceError(name_, std::move(errors_));
}

void refuse(const std::string& file, std::size_t line, std::string message) {
  throw SourceError(file, {{line, 0, std::move(message), {}}});
}

}  // namespace detail

std::string read_file(const std::string& path) {
  const auto fail = [&path] {
    detail::refuse(path, 0, "cannot read the file: " + std::generic_category().message(errno));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  if (!file) fail();
  std::string bytes;
  std::array<char, 16384> buffer{};
  // Just past the limit is enough for Source to refuse it.
  while (bytes.size() <= detail::max_file_bytes && std::feof(file.get()) == 0) {
    bytes.append(buffer.data(), std::fread(buffer.data(), 1, buffer.size(), file.get()));
    if (std::ferror(file.get()) != 0) fail();
  }
  return bytes;
}

SourceError::SourceError(const std::string& file, std::vector<Diagnostic> errors)
    : std::invalid_argument(detail::describe_errors(file, errors)),
      errors_(std::make_shared<const std::vector<Diagnostic>>(std::move(errors))) {}

}  // namespace tidewarp::gpss
