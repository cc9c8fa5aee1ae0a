#include "snapshot/parts.hpp"

#include <algorithm>
#include <array>
#include <istream>
#include <ostream>

#include "bytes/shapes.hpp"
#include "tidewarp/snapshot_error.hpp"

namespace tidewarp::detail {
namespace {

constexpr std::string_view magic = "TIDEWARP";
constexpr std::uint32_t format_version = 1;

struct PartHeading {
  std::array<char, 8> magic;
  std::uint32_t version;
  PartKind kind;
};

template <class T>
std::string_view bytes_of(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

void read_exactly(std::istream& in, void* data, std::size_t size) {
  if (in.read(static_cast<char*>(data), static_cast<std::streamsize>(size))) return;
  throw SnapshotError(in.bad() ? "it cannot be read" : "it is cut short, or has been altered");
}

template <class T>
T read_value(std::istream& in) {
  T value{};
  read_exactly(in, &value, sizeof value);
  return value;
}

PartHeading read_heading(std::istream& in) {
  PartHeading heading{};
  in.read(heading.magic.data(), std::ssize(heading.magic));
  const std::string_view found(heading.magic.data(), static_cast<std::size_t>(in.gcount()));
  if (!magic.starts_with(found)) throw SnapshotError("it is not a snapshot, or has been altered");
  heading.version = read_value<std::uint32_t>(in);
  heading.kind = read_value<PartKind>(in);
  if (heading.version != format_version) {
    throw SnapshotError("its format is version " + std::to_string(heading.version) +
                        ", and this release reads version " + std::to_string(format_version) +
                        "; it is from a later release, or has been altered");
  }
  return heading;
}

}  // namespace

PartWriter::PartWriter(std::ostream& out, PartKind kind) : out_(out) {
  write(magic);
  write(bytes_of(format_version));
  write(bytes_of(kind));
}

void PartWriter::add(std::string_view block) {
  if (!block.empty()) write_block(block);
}

void PartWriter::finish() {
  write_block({});
  if (!out_.flush()) throw SnapshotError("the snapshot cannot be written");
}

void PartWriter::write_block(std::string_view block) {
  write(bytes_of(std::uint64_t{block.size()}));
  write(block);
  // It stays out of the sum: a CRC of bytes and their own CRC is always the same.
  const std::string_view sum = bytes_of(sum_);
  out_.write(sum.data(), static_cast<std::streamsize>(sum.size()));
}

void PartWriter::write(std::string_view bytes) {
  sum_ = checksum(bytes, sum_);
  if (!out_.write(bytes.data(), static_cast<std::streamsize>(bytes.size())))
    throw SnapshotError("the snapshot cannot be written");
}

std::uint32_t check_part(std::istream& in, std::uint64_t* longest) {
  std::uint32_t sum = checksum(bytes_of(read_heading(in)));
  std::string piece(std::size_t{1} << 16U, '\0');
  for (std::uint64_t size = 1; size > 0;) {
    size = read_value<std::uint64_t>(in);
    sum = checksum(bytes_of(size), sum);
    for (std::uint64_t left = size; left > 0;) {
      const std::size_t count = std::min<std::uint64_t>(left, piece.size());
      read_exactly(in, piece.data(), count);
      sum = checksum({piece.data(), count}, sum);
      left -= count;
    }
    if (read_value<std::uint32_t>(in) != sum)
      throw SnapshotError("a checksum is wrong: it is damaged, or has been altered");
    if (longest != nullptr) *longest = std::max(*longest, size);
  }
  return sum;
}

PartReader::PartReader(std::istream& in, PartKind kind) : in_(in) {
  const std::istream::pos_type start = in.tellg();
  if (start == std::istream::pos_type(-1))
    throw SnapshotError("its stream has failed, or cannot seek");
  check_part(in, &longest_);
  const PartKind found = read_heading(in.seekg(start)).kind;
  if (found == kind) return;
  if (found == PartKind::cover) throw SnapshotError("it is a program's; give it to --resume");
  if (kind == PartKind::cover)
    throw SnapshotError("it is a single simulation's, and only Simulation::load takes it");
  throw SnapshotError("its parts are out of order");
}

std::string_view PartReader::next() {
  const auto size = read_value<std::uint64_t>(in_);
  if (size > longest_) throw SnapshotError("it has changed while it was being read");
  block_.resize(size);
  read_exactly(in_, block_.data(), size);
  read_value<std::uint32_t>(in_);
  return block_;
}

}  // namespace tidewarp::detail
