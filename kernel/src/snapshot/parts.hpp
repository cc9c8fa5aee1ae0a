#pragma once

#include <cstdint>
#include <iosfwd>
#include <string>
#include <string_view>

// A part of a snapshot is a heading and a row of blocks, each with a checksum of all up to its end.
// docs/snapshots.md has the format.

namespace tidewarp::detail {

enum class PartKind : std::uint32_t { image = 1, journal = 2, cover = 3 };

/// A block is closed once it has about so much.
inline constexpr std::size_t block_bytes = std::size_t{1} << 18U;

class PartWriter {
 public:
  PartWriter(std::ostream& out, PartKind kind);

  /// An empty one is left out.
  void add(std::string_view block);
  void finish();

 private:
  void write_block(std::string_view block);
  void write(std::string_view bytes);

  std::ostream& out_;
  std::uint32_t sum_ = 0;
};

/// Goes through a part, and gives its checksum. Throws `SnapshotError` unless it is sound.
/// `longest` is set to the size of its longest block.
std::uint32_t check_part(std::istream& in, std::uint64_t* longest = nullptr);

/// Checks all of a part before it gives any of it.
class PartReader {
 public:
  PartReader(std::istream& in, PartKind kind);

  /// It lasts until the next call. Empty after the last.
  std::string_view next();

 private:
  std::istream& in_;
  std::uint64_t longest_ = 0;
  std::string block_;
};

}  // namespace tidewarp::detail
