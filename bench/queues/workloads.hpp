#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <random>
#include <string_view>
#include <vector>

namespace tidewarp::bench {

/// The size of the kernel's own entries.
struct QueueEvent {
  double time;
  std::uint64_t id;

  friend bool operator==(const QueueEvent&, const QueueEvent&) = default;
  friend bool operator<(const QueueEvent& a, const QueueEvent& b) noexcept {
    return a.time == b.time ? a.id < b.id : a.time < b.time;
  }
};

/// A delay as a function of two independent numbers, uniform on (0, 1).
struct DelayDistribution {
  std::string_view name;
  double (*draw)(double x, double y);
};

/// The seven of Kim and Yim's experiment.
inline constexpr std::array<DelayDistribution, 7> delay_distributions{{
    {"uniform", [](double x, double) { return 100 * x; }},
    {"triangular", [](double x, double) { return 1.5 * std::sqrt(x); }},
    {"negative-triangular", [](double x, double) { return 1000 * (1 - std::sqrt(1 - x)); }},
    {"bimodal", [](double x, double) { return 9.95238 * x + (x < 0.1 ? 9.5238 : 0); }},
    {"exponential", [](double x, double) { return -std::log(x); }},
    {"exponential-mix", [](double x, double y) { return -std::log(x) * (y < 0.9 ? 1 : 100); }},
    {"pareto", [](double x, double) { return 1 / (1 - x); }},
}};

inline std::vector<double> draw_delays(const DelayDistribution& distribution, std::size_t count,
                                       std::uint64_t seed) {
  std::mt19937_64 bits(seed);
  const auto uniform = [&] { return (static_cast<double>(bits() >> 12) + 0.5) * 0x1p-52; };
  std::vector<double> delays(count);
  for (double& delay : delays) {
    const double x = uniform();
    delay = distribution.draw(x, uniform());
  }
  return delays;
}

}  // namespace tidewarp::bench
