#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "tidewarp/detail/file_streams.hpp"
#include "tidewarp/types.hpp"

// The first part of a program's snapshot. These structs are written member by member, so they are
// the format.

namespace tidewarp::program {

/// What two runs must share for one to go on from the other: names and values, as a user reads
/// them.
using Facts = std::map<std::string, std::string>;

/// How far a file of rows had been written.
struct FileMark {
  std::string option;
  std::string name;
  std::uint64_t bytes = 0;
  std::string last_row{};
};

/// How far the traces had come.
struct Marks {
  std::vector<FileMark> files{};
  std::map<std::pair<LpId, std::string>, double> graph_values{};
};

/// One call of `Run::simulate`. Its journals, and then its image, follow in the file.
struct Stage {
  std::uint64_t call = 0;
  Time until = 0;
  /// It had returned, and not for a signal.
  bool is_finished = false;
  /// What came after it would differ under another `--end`.
  bool reached_end = false;
  std::uint32_t journals = 0;
  bool has_image = false;
  Marks marks{};
};

struct Cover {
  Facts facts{};
  Time end = 0;
  /// The last call, and those before it that have an image. The others are run again.
  std::vector<Stage> stages{};
};

/// Where a part lies.
struct Piece {
  detail::SharedFile file;
  std::uint64_t start = 0;
  std::uint64_t bytes = 0;
};

}  // namespace tidewarp::program
