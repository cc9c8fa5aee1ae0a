#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tidewarp::program {

/// The number that all of `text` spells in decimal, if it is a finite one.
std::optional<double> as_number(std::string_view text);

/// Appends one cell. Text that a spreadsheet would take for a formula gets a leading apostrophe.
void append_csv_cell(std::string& line, std::string_view text);

/// One line, with its newline.
std::string csv_line(const std::vector<std::string>& cells);

/// The cells that `csv_line` was given, from a line without its newline. Nothing if it is not CSV.
std::optional<std::vector<std::string>> csv_cells(std::string_view line);

}  // namespace tidewarp::program
