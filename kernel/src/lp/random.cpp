#include "tidewarp/random.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "support/hash.hpp"
#include "support/text.hpp"

namespace tidewarp {

// One-to-one in (seed, stream), so no two streams start alike, but for the one pair that would give
// the all-zero state.
Random::Random(std::uint64_t seed, std::uint64_t stream) {
  const std::uint64_t base = detail::scramble(seed + detail::golden_ratio);
  a_ = detail::scramble(base + stream * detail::golden_ratio);
  b_ = detail::scramble(a_ ^ std::rotl(base, 32));
  if ((a_ | b_) == 0) b_ = 1;
}

void Random::refuse(const char* distribution, const char* parameter, double value,
                    const char* rule) {
  throw std::invalid_argument(std::string(distribution) + ": " + parameter + " is " +
                              detail::number_text(value) + ", but must be " + rule);
}

void Random::need_positive(const char* distribution, const char* parameter, double value) {
  if (!(value > 0 && std::isfinite(value))) {
    refuse(distribution, parameter, value, "finite and above 0");
  }
}

std::int64_t Random::integer(std::int64_t low, std::int64_t high) {
  if (high < low) refuse("integer", "high", static_cast<double>(high), "at least low");
  const std::uint64_t span = static_cast<std::uint64_t>(high) - static_cast<std::uint64_t>(low);
  const std::uint64_t offset = span == max() ? (*this)() : below(span + 1);
  return static_cast<std::int64_t>(static_cast<std::uint64_t>(low) + offset);
}

std::size_t Random::discrete(std::span<const double> weights) {
  double total = 0;
  for (const double weight : weights) {
    if (!(weight >= 0)) refuse("discrete", "a weight", weight, "at least 0");
    total += weight;
  }
  need_positive("discrete", "the sum of the weights", total);
  double left = uniform() * total;
  std::size_t chosen = 0;
  for (std::size_t i = 0; i < weights.size() && left >= 0; ++i) {
    if (weights[i] > 0) chosen = i;
    left -= weights[i];
  }
  return chosen;
}

std::uint64_t Random::geometric(double p) {
  if (!(p >= 1e-15 && p <= 1)) refuse("geometric", "p", p, "from 1e-15 to 1");
  return static_cast<std::uint64_t>(exponential(1) / -std::log1p(-p));
}

std::uint64_t Random::poisson(double mean) {
  if (!(mean >= 0 && mean <= 1e15)) refuse("poisson", "mean", mean, "from 0 to 1e15");
  // Counts the arrivals of a unit-rate process up to `mean`, leaping over most of them at once: the
  // n-th arrival is gamma-distributed, and the earlier ones are uniform before it.
  std::uint64_t arrivals = 0;
  while (mean > 16) {
    const auto leap = static_cast<std::uint64_t>(mean * 0.875);
    const double reached = gamma(static_cast<double>(leap), 1);
    if (reached >= mean) return arrivals + binomial(leap - 1, mean / reached);
    arrivals += leap;
    mean -= reached;
  }
  const double floor = std::exp(-mean);
  double product = uniform();
  for (; product > floor; ++arrivals) product *= uniform();
  return arrivals;
}

std::uint64_t Random::binomial(std::uint64_t trials, double p) {
  if (!(p >= 0 && p <= 1)) refuse("binomial", "p", p, "from 0 to 1");
  // The median of the trials' uniform draws is beta-distributed, and settles half of them.
  std::uint64_t successes = 0;
  while (trials > 16) {
    const std::uint64_t lower = trials / 2 + 1;
    const std::uint64_t upper = trials - lower + 1;
    const double median = beta(static_cast<double>(lower), static_cast<double>(upper));
    if (median >= p) {
      trials = lower - 1;
      p /= median;
    } else {
      successes += lower;
      trials = upper - 1;
      p = (p - median) / (1 - median);
    }
  }
  for (; trials > 0; --trials) successes += uniform() < p ? 1U : 0U;
  return successes;
}

double Random::uniform(double low, double high) {
  if (!std::isfinite(low)) refuse("uniform", "low", low, "finite");
  if (!(high >= low && std::isfinite(high - low))) {
    refuse("uniform", "high", high, "finite and at least low");
  }
  return low + (high - low) * uniform();
}

double Random::triangular(double low, double mode, double high) {
  if (!(low <= mode && mode <= high)) refuse("triangular", "mode", mode, "from low to high");
  const double width = high - low;
  if (!std::isfinite(width)) refuse("triangular", "high - low", width, "finite");
  const double reach = uniform() * width;
  return reach < mode - low ? low + std::sqrt(reach * (mode - low))
                            : high - std::sqrt((width - reach) * (high - mode));
}

double Random::normal(double mean, double deviation) {
  if (!std::isfinite(mean)) refuse("normal", "mean", mean, "finite");
  if (!(deviation >= 0 && std::isfinite(deviation))) {
    refuse("normal", "deviation", deviation, "finite and at least 0");
  }
  // Marsaglia's polar method. Its second value is dropped: keeping it would enlarge every LP.
  while (true) {
    const double x = 2 * uniform() - 1;
    const double y = 2 * uniform() - 1;
    const double square = x * x + y * y;
    if (square > 0 && square < 1) {
      return mean + deviation * x * std::sqrt(-2 * std::log(square) / square);
    }
  }
}

double Random::lognormal(double mu, double sigma) {
  if (!std::isfinite(mu)) refuse("lognormal", "mu", mu, "finite");
  if (!(sigma >= 0 && std::isfinite(sigma))) {
    refuse("lognormal", "sigma", sigma, "finite and at least 0");
  }
  return std::exp(normal(mu, sigma));
}

double Random::gamma(double shape, double scale) {
  need_positive("gamma", "shape", shape);
  need_positive("gamma", "scale", scale);
  // Marsaglia and Tsang's method, which needs a shape of at least 1.
  if (shape < 1) {
    scale *= std::pow(1 - uniform(), 1 / shape);
    shape += 1;
  }
  const double d = shape - 1.0 / 3;
  const double c = 1 / std::sqrt(9 * d);
  while (true) {
    const double x = normal(0, 1);
    const double root = 1 + c * x;
    if (root <= 0) continue;
    const double v = root * root * root;
    if (std::log(1 - uniform()) < x * x / 2 + d * (1 - v + std::log(v))) return d * v * scale;
  }
}

double Random::erlang(unsigned stages, double mean) {
  need_positive("erlang", "stages", stages);
  need_positive("erlang", "mean", mean);
  return gamma(stages, mean / stages);
}

double Random::beta(double a, double b) {
  need_positive("beta", "a", a);
  need_positive("beta", "b", b);
  const double least = std::min(a, b);
  const double x = gamma(least < 1 ? a + 1 : a, 1);
  const double y = gamma(least < 1 ? b + 1 : b, 1);
  if (least >= 1) return x / (x + y);
  // Each draw still lacks a factor exp(-exponential / shape). With tiny shapes both would
  // underflow, so only their ratio is taken.
  const double decay_of_x = exponential(least / a);
  const double decay_of_y = exponential(least / b);
  return 1 / (1 + y / x * std::exp((decay_of_x - decay_of_y) / least));
}

double Random::weibull(double shape, double scale) {
  need_positive("weibull", "shape", shape);
  need_positive("weibull", "scale", scale);
  return scale * std::pow(exponential(1), 1 / shape);
}

double Random::pareto(double shape, double scale) {
  need_positive("pareto", "shape", shape);
  need_positive("pareto", "scale", scale);
  return scale * std::exp(exponential(1) / shape);
}

}  // namespace tidewarp
