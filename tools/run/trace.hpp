#pragma once

#include <map>
#include <string>
#include <vector>

#include "models/model.hpp"
#include "tidewarp/html_report.hpp"
#include "tools/io/files.hpp"

namespace tidewarp::program {

/// Streams the committed trajectory to a CSV file.
class TraceFile {
 public:
  explicit TraceFile(const std::string& path) : file_(path) {}

  void add(const models::TraceRow& row);
  /// Writes the rows so far, if there are any.
  void flush();
  void finish() { file_.finish(std::exchange(buffer_, {})); }

 private:
  OutputFile file_;
  std::string buffer_ = "time,component,variable,value\n";
  bool has_rows_ = false;
};

/// Picks a few numeric variables from a trace of any length for a report, in bounded memory.
class TrajectorySampler {
 public:
  void add(const models::TraceRow& row);
  /// Those that changed most often, with different variables before different components.
  [[nodiscard]] std::vector<Trajectory> trajectories() const;

 private:
  struct Track {
    std::string variable;
    Trajectory kept;
    std::pair<Time, double> last{};
    std::uint64_t changes = 0;
    /// One change in this many is kept.
    std::uint64_t stride = 1;
  };

  std::map<std::string, Track> tracks_;
  Time end_ = 0;
};

}  // namespace tidewarp::program
