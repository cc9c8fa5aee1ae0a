#pragma once

#include <cstdint>
#include <vector>

namespace tidewarp::detail {

/// Which worker has which of a row of processors, some of which lie on other sockets than others.
class Seating {
 public:
  /// `traffic[from][to]`, by worker.
  using Traffic = std::vector<std::vector<std::uint64_t>>;

  /// By processor. Worker i starts on processor i.
  explicit Seating(std::vector<unsigned> sockets);

  [[nodiscard]] unsigned processor_of(unsigned worker) const { return processors_[worker]; }
  [[nodiscard]] unsigned socket_of(unsigned worker) const { return sockets_[processors_[worker]]; }
  /// Whether the first so many workers are on several.
  [[nodiscard]] bool spans_sockets(unsigned workers) const;

  /// Seats as many workers as `traffic` has on the first processors, with those that talk most on
  /// one socket. False if it leaves them, because that would save little.
  bool regroup(const Traffic& traffic);

 private:
  [[nodiscard]] std::uint64_t traffic_between_sockets(const Traffic& traffic) const;

  std::vector<unsigned> sockets_;
  std::vector<unsigned> processors_;
};

}  // namespace tidewarp::detail
