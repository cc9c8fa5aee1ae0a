#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "tidewarp/detail/archive.hpp"

namespace tidewarp::detail {

/// What one call of `Simulation::share` keeps.
struct Share {
  std::shared_ptr<const void> object;
  std::size_t bytes;
  FormOf form;
};

/// Turns addresses within shared data into places that mean the same in another process, and back.
class ShareMap {
 public:
  struct Place {
    std::uint32_t share = 0;  // From 1; 0 for a null pointer.
    std::uint32_t piece = 0;  // 0 for the object; then what it owns, in the order of a walk.
    std::uint64_t offset = 0;
  };

  explicit ShareMap(const std::vector<Share>& shares) : shares_(shares) {}

  /// Of `bytes` that lie within one piece.
  std::optional<Place> place_of(const void* address, std::size_t bytes);
  /// Null if there is no such place.
  const void* address_of(const Place& place, std::size_t bytes);

 private:
  struct Piece {
    const std::byte* begin;
    std::size_t bytes;
    std::uint32_t share;
    std::uint32_t number;
  };
  class Surveyor;

  static std::optional<Place> find(const std::vector<Piece>& sorted, const void* address,
                                   std::size_t bytes);
  /// Only a pointer that leads past the objects themselves needs it.
  void survey();

  const std::vector<Share>& shares_;
  std::vector<Piece> objects_;             // By address.
  std::vector<std::vector<Piece>> owned_;  // By share and number.
  std::vector<Piece> sorted_;              // The same by address.
};

}  // namespace tidewarp::detail
