#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>

namespace tidewarp {

/// A 16-byte random stream (xoroshiro128++) and its distributions. Each LP has one, which is rolled
/// back with it; a state may hold more. A bad parameter throws `std::invalid_argument`.
class Random {
 public:
  using result_type = std::uint64_t;

  /// LP number `i` of a simulation with seed `s` has the stream `Random(s, i)`.
  explicit Random(std::uint64_t seed = 1, std::uint64_t stream = 0);

  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

  /// 64 random bits.
  result_type operator()() {
    const std::uint64_t result = std::rotl(a_ + b_, 17) + a_;
    const std::uint64_t mixed = a_ ^ b_;
    a_ = std::rotl(a_, 49) ^ mixed ^ (mixed << 21U);
    b_ = std::rotl(mixed, 28);
    return result;
  }

  /// In [0, 1).
  double uniform() {
    return static_cast<double>(static_cast<std::int64_t>((*this)() >> 11U)) * 0x1p-53;
  }

  /// True with probability `p`.
  bool bernoulli(double p) {
    if (!(p >= 0.0 && p <= 1.0)) refuse("bernoulli", "p", p, "from 0 to 1");
    return uniform() < p;
  }

  [[gnu::always_inline]] double exponential(double mean) {
    if (!(mean >= 0.0 && mean <= std::numeric_limits<double>::max())) {
      refuse("exponential", "mean", mean, "finite and at least 0");
    }
    return 0.0 - mean * std::log(1.0 - uniform());
  }

  /// One of 0 to `n` - 1, with no bias.
  std::uint64_t below(std::uint64_t n) {
    if (n == 0) refuse("below", "n", 0.0, "at least 1");
    __extension__ using Wide = unsigned __int128;
    while (true) {
      const Wide product = Wide{(*this)()} * n;
      const auto fraction = static_cast<std::uint64_t>(product);
      if (fraction >= n || fraction >= (0 - n) % n)
        return static_cast<std::uint64_t>(product >> 64U);
    }
  }

  /// One of `low` to `high`, both included.
  std::int64_t integer(std::int64_t low, std::int64_t high);
  /// An index into `weights`, with a probability in proportion to its weight.
  std::size_t discrete(std::span<const double> weights);
  /// The failures before the first success.
  std::uint64_t geometric(double p);
  std::uint64_t poisson(double mean);
  std::uint64_t binomial(std::uint64_t trials, double p);

  double uniform(double low, double high);
  double triangular(double low, double mode, double high);
  double normal(double mean, double deviation);
  /// The exponential of `normal(mu, sigma)`.
  double lognormal(double mu, double sigma);
  double gamma(double shape, double scale);
  /// The sum of `stages` exponentials; `mean` is that of the sum.
  double erlang(unsigned stages, double mean);
  double beta(double a, double b);
  double weibull(double shape, double scale);
  /// At least `scale`.
  double pareto(double shape, double scale);

  bool operator==(const Random&) const = default;

 private:
  [[noreturn]] static void refuse(const char* distribution, const char* parameter, double value,
                                  const char* rule);
  static void need_positive(const char* distribution, const char* parameter, double value);

  std::uint64_t a_;
  std::uint64_t b_;
};

}  // namespace tidewarp
