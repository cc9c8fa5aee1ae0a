#include "tools/app/report/page.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace tidewarp::pages {
namespace {

constexpr std::size_t line_width = 100;

template <class... Format>
std::string digits_of(double value, Format... format) {
  std::array<char, 400> buffer{};
  return {buffer.data(), std::to_chars(buffer.begin(), buffer.end(), value, format...).ptr};
}

std::size_t letters_in(std::string_view utf8) {
  return static_cast<std::size_t>(std::ranges::count_if(
      utf8, [](char c) { return (static_cast<unsigned char>(c) & 0xc0U) != 0x80U; }));
}

std::string wrapped(std::string text) {
  std::size_t start = 0;
  while (text.size() - start > line_width) {
    std::size_t space = text.rfind(' ', start + line_width);
    if (space == std::string::npos || space < start) space = text.find(' ', start);
    if (space == std::string::npos) break;
    text[space] = '\n';
    start = space + 1;
  }
  return text + '\n';
}

std::string aligned(const Table& table) {
  std::vector<std::vector<std::string>> rows = table.rows;
  if (!table.header.empty()) rows.insert(rows.begin(), table.header);
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) {
      widths[i] = std::max(widths[i], letters_in(row[i]));
    }
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      line += "  " + one_line(row[i]) + std::string(widths[i] - letters_in(row[i]), ' ');
    }
    text += line.erase(line.find_last_not_of(' ') + 1) + '\n';
  }
  return text;
}

std::string markdown_escaped(std::string_view text) {
  std::string result;
  for (const char c : one_line(text)) {
    if (std::string_view("\\|*<[`").find(c) != std::string_view::npos) result += '\\';
    result += c;
  }
  return result;
}

std::string markdown_table(const Table& table) {
  const auto line = [](const std::vector<std::string>& cells) {
    std::string text = "|";
    for (const std::string& cell : cells) text += ' ' + markdown_escaped(cell) + " |";
    return text + '\n';
  };
  const auto header = table.header.empty() ? std::vector<std::string>(2) : table.header;
  std::string text = line(header) + line(std::vector<std::string>(header.size(), "---"));
  for (const auto& row : table.rows) text += line(row);
  return text;
}

}  // namespace

std::string as_text(const Page& page) {
  std::string text = page.title.empty() ? "" : one_line(page.title) + '\n';
  bool after_heading = true;
  for (const Page::Block& block : page.blocks) {
    if (std::holds_alternative<Chart>(block)) continue;
    const auto* heading = std::get_if<Heading>(&block);
    if (!text.empty() && (heading != nullptr || !after_heading)) text += '\n';
    after_heading = heading != nullptr;
    if (heading != nullptr) {
      text += one_line(heading->text) + '\n';
    } else if (const auto* paragraph = std::get_if<Paragraph>(&block)) {
      text += wrapped(one_line(paragraph->text));
    } else if (const auto* verbatim = std::get_if<Verbatim>(&block)) {
      text += verbatim->text + (verbatim->text.ends_with('\n') ? "" : "\n");
    } else {
      text += aligned(std::get<Table>(block));
    }
  }
  return text;
}

std::string as_markdown(const Page& page) {
  std::string text;
  for (const Page::Block& block : page.blocks) {
    if (std::holds_alternative<Chart>(block)) continue;
    if (!text.empty()) text += '\n';
    if (const auto* heading = std::get_if<Heading>(&block)) {
      text += "### " + markdown_escaped(heading->text) + '\n';
    } else if (const auto* paragraph = std::get_if<Paragraph>(&block)) {
      text += wrapped(markdown_escaped(paragraph->text));
    } else if (const auto* verbatim = std::get_if<Verbatim>(&block)) {
      text += "```\n" + verbatim->text + "\n```\n";
    } else {
      text += markdown_table(std::get<Table>(block));
    }
  }
  return text;
}

std::string one_line(std::string_view text) {
  std::string result(text);
  std::ranges::replace_if(
      result, [](char c) { return static_cast<unsigned char>(c) < 0x20 || c == 0x7f; }, ' ');
  return result;
}

std::string grouped(std::uint64_t count) {
  std::string text = std::to_string(count);
  for (std::size_t end = text.size(); end > 3; end -= 3) text.insert(end - 3, ",");
  return text;
}

std::string rounded(double value, int digits) {
  const double size = std::abs(value);
  if (size >= std::pow(10.0, digits) - 0.5 && size < 1e15) {
    return (value < 0 ? "-" : "") + grouped(static_cast<std::uint64_t>(std::llround(size)));
  }
  return digits_of(value, std::chars_format::general, digits);
}

std::string percent(double share) {
  return digits_of(100 * share, std::chars_format::fixed, 1) + '%';
}

std::string byte_size(std::uint64_t bytes) {
  auto size = static_cast<double>(bytes);
  for (const char* unit : {" B", " KiB", " MiB"}) {
    if (size < 1024) return rounded(size, 3) + unit;
    size /= 1024;
  }
  return rounded(size, 3) + " GiB";
}

std::string exact(double value) {
  const bool whole = value == std::floor(value) && std::abs(value) < 1e15;
  return whole ? digits_of(value, std::chars_format::fixed) : digits_of(value);
}

}  // namespace tidewarp::pages
