#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

// The layout of what a program writes and reads.
namespace tidewarp::gpss::detail {

using Datum = std::variant<double, std::string>;

/// Puts the data in place of the fields, such as `**` and `***.**`. A field grows to hold its
/// datum. If data are left at the end, the picture starts again. Throws Failure.
std::string fill_picture(std::string_view picture, const std::vector<Datum>& data);

/// Takes words, which blanks, commas and line ends part, or whole lines.
class WordReader {
 public:
  WordReader(std::string_view text, std::size_t position) : text_(text), position_(position) {}

  /// These give nothing at the end of the text. A word in quotes may hold anything.
  std::optional<std::string_view> word();
  std::optional<std::string_view> line();

  std::size_t position() const { return position_; }
  std::size_t line_number() const;

 private:
  std::string_view text_;
  std::size_t position_;
};

}  // namespace tidewarp::gpss::detail
