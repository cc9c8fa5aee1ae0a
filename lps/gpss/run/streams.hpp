#pragma once

#include <cstdint>
#include <map>

#include "tidewarp/random.hpp"

namespace tidewarp::gpss::detail {

/// The numbered streams of exact mode: stretches of GPSS/H's one Lehmer sequence, of which stream n
/// starts 100,000 n draws in. A seed other than 1 moves all of them along by the same amount.
class NumberedStreams {
 public:
  explicit NumberedStreams(std::uint64_t seed) : shift_(seed == 1 ? 0 : Random(seed)() % period) {}

  /// In (0, 1).
  double draw(std::int64_t stream) {
    std::uint64_t& state = states_[stream];
    if (state == 0) state = state_at(static_cast<std::uint64_t>(stream) * spacing);
    state = state * multiplier % modulus;
    return static_cast<double>(state) / modulus;
  }

  void move_to(std::int64_t stream, std::uint64_t position) {
    states_[stream] = state_at(position);
  }

  bool operator==(const NumberedStreams&) const = default;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(shift_, states_);
    if (const auto seed = archive.plain().fresh_seed()) *this = NumberedStreams(Random(*seed, 1)());
  }

 private:
  static constexpr std::uint64_t modulus = 2147483647;
  static constexpr std::uint64_t period = modulus - 1;
  static constexpr std::uint64_t multiplier = 742938285;
  static constexpr std::uint64_t origin = 266301881;
  static constexpr std::uint64_t spacing = 100'000;

  std::uint64_t state_at(std::uint64_t position) const {
    std::uint64_t state = origin;
    std::uint64_t power = multiplier;
    for (std::uint64_t draws = position % period + shift_; draws > 0; draws /= 2) {
      if (draws % 2 == 1) state = state * power % modulus;
      power = power * power % modulus;
    }
    return state;
  }

  std::uint64_t shift_;
  std::map<std::int64_t, std::uint64_t> states_;
};

}  // namespace tidewarp::gpss::detail
