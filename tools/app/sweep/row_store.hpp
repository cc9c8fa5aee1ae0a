#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/app/io/files.hpp"
#include "tools/app/sweep/plan.hpp"

namespace tidewarp::program {

/// The finished runs of a sweep, kept in its CSV file if it has one.
///
/// A row is one line, appended whole, and counts once its newline is there; a kill can therefore
/// damage only the last line, which the next start drops. When a run brings new columns, the file
/// is replaced by a rename. A lock keeps a second sweep out.
class RowStore {
 public:
  /// Takes over the rows that the file holds. If it is another's, throws `InputError` and leaves it
  /// as it is.
  explicit RowStore(const Plan& plan);

  [[nodiscard]] bool has(std::size_t run) const { return !lines_[run].empty(); }
  [[nodiscard]] std::size_t size() const { return order_.size(); }
  [[nodiscard]] std::size_t failures() const { return failures_; }
  [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }
  [[nodiscard]] std::size_t column(const std::string& name) const { return places_.at(name); }
  /// One for each column.
  [[nodiscard]] std::vector<std::string> cells(std::size_t run) const;

  void add(std::size_t run, const Row& row);

 private:
  [[noreturn]] void refuse(const std::string& reason) const;
  void open_and_lock();
  void load(std::string_view text);
  void load_header(std::string_view line);
  void load_row(std::string_view line, std::size_t number);
  bool add_column(const std::string& name);
  void keep(std::size_t run, const std::vector<std::string>& cells);
  void replace_file();

  const Plan& plan_;
  std::string path_;
  Descriptor file_;
  std::vector<std::string> columns_;
  std::map<std::string, std::size_t> places_;
  /// By run; empty for one that is still to do.
  std::vector<std::string> lines_;
  /// The runs in the order of the file.
  std::vector<std::size_t> order_;
  std::size_t failures_ = 0;
};

}  // namespace tidewarp::program
