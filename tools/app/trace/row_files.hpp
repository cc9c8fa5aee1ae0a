#pragma once

#include <optional>
#include <vector>

#include "tools/app/commands.hpp"
#include "tools/app/trace/event_file.hpp"

namespace tidewarp::program {

/// The files of `--trace` and `--events`.
class RowFiles {
 public:
  /// A rank that does not write still listens, since all ranks' LPs must emit the same.
  RowFiles(const RunCommand& command, bool writes);

  void go_on_from(const std::vector<FileMark>& marks);
  /// Has a run write to them. They must outlive it.
  void attach(Request& request);
  [[nodiscard]] std::vector<FileMark> marks();
  void flush();
  void sync();
  /// After bad input, only those that the run has begun: the others stay as they were.
  void finish(bool only_if_begun = false);

 private:
  std::vector<RowStream*> streams();

  std::optional<RowStream> trace_;
  std::optional<EventFile> events_;
};

}  // namespace tidewarp::program
