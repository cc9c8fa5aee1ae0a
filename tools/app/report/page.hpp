#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace tidewarp::pages {

// A page is what a command has to say, apart from how it is shown. Every string in it is plain
// text, which each renderer escapes.

struct Heading {
  std::string text;
};

struct Paragraph {
  std::string text;
};

/// Text whose lines and spaces are kept.
struct Verbatim {
  std::string text;
};

struct Table {
  /// Empty for a list of names and values.
  std::vector<std::string> header{};
  std::vector<std::vector<std::string>> rows{};
};

struct Point {
  double x = 0;
  double y = 0;
  /// Half the length of its error bar.
  double margin = 0;
};

struct Series {
  std::string name;
  std::vector<Point> points{};
  /// For what was not measured here: an estimate, a bound or a paper's figure.
  bool dashed = false;
};

/// Only a web page shows charts.
struct Chart {
  enum class Kind { lines, steps, bars, stacked_bars };

  std::string title;
  std::string x_label;
  std::string y_label;
  Kind kind = Kind::lines;
  std::vector<Series> series{};
  /// If not empty, each x is a position in this list.
  std::vector<std::string> categories{};
  bool log_y = false;
};

struct Page {
  using Block = std::variant<Heading, Paragraph, Verbatim, Table, Chart>;

  std::string title{};
  std::vector<Block> blocks{};

  void add(Block block) { blocks.push_back(std::move(block)); }
};

std::string as_text(const Page& page);
std::string as_markdown(const Page& page);
/// One file that needs nothing else.
std::string as_html(const Page& page);

/// `text` with a space for each control character, so that it cannot break a line or steer a
/// terminal.
std::string one_line(std::string_view text);

// Figures for people. None depends on the locale.

/// 1,234,567
std::string grouped(std::uint64_t count);
/// To `digits` significant digits, or to the unit if it has more before the point.
std::string rounded(double value, int digits = 4);
/// 0.1234 as 12.3%
std::string percent(double share);
/// 1.5 MiB
std::string byte_size(std::uint64_t bytes);
/// The shortest text that reads back as `value`.
std::string exact(double value);

}  // namespace tidewarp::pages
