#include "tidewarp/random.hpp"

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <set>
#include <vector>

#include "tests/refusal.hpp"

namespace tidewarp::test {
namespace {

/// A distribution's textbook mean and variance, and its distribution function at one point.
struct Law {
  const char* name;
  double (*draw)(Random&);
  double mean;
  double variance;
  double point;
  double share_up_to_point;
};

template <class Whole>
double real(Whole value) {
  return static_cast<double>(value);
}

std::vector<Law> textbook_laws() {
  using std::exp;
  using std::numbers::pi;
  static constexpr std::array weights{1.0, 0.0, 3.0};
  return {
      {"uniform()", [](Random& r) { return r.uniform(); }, 0.5, 1.0 / 12, 0.1, 0.1},
      {"uniform", [](Random& r) { return r.uniform(-2, 4); }, 1, 3, -0.5, 0.25},
      {"bernoulli", [](Random& r) { return real(r.bernoulli(0.3)); }, 0.3, 0.21, 0, 0.7},
      {"exponential", [](Random& r) { return r.exponential(2); }, 2, 4, 6, 1 - exp(-3)},
      {"below", [](Random& r) { return real(r.below(6)); }, 2.5, 35.0 / 12, 0, 1.0 / 6},
      // A plain remainder would give the lowest third half of the draws.
      {"below, huge", [](Random& r) { return real(r.below(3ULL << 62U)) / 0x1p62; }, 1.5, 0.75, 1,
       1.0 / 3},
      {"integer", [](Random& r) { return real(r.integer(-3, 3)); }, 0, 4, 2, 6.0 / 7},
      {"integer, all", [](Random& r) { return real(r.integer(INT64_MIN, INT64_MAX)) / 0x1p63; }, 0,
       1.0 / 3, 0.5, 0.75},
      {"discrete", [](Random& r) { return real(r.discrete(weights)); }, 1.5, 0.75, 1, 0.25},
      {"geometric", [](Random& r) { return real(r.geometric(0.2)); }, 4, 20, 0, 0.2},
      {"poisson", [](Random& r) { return real(r.poisson(3)); }, 3, 3, 1, 4 * exp(-3)},
      // By Ramanujan's expansion, P(X <= n) is 1/2 + 2 / (3 sqrt(2 pi n)) for a mean of n.
      {"poisson, large", [](Random& r) { return real(r.poisson(1000)); }, 1000, 1000, 1000,
       0.5 + 2 / (3 * std::sqrt(2000 * pi))},
      {"binomial", [](Random& r) { return real(r.binomial(10, 0.3)); }, 3, 2.1, 0,
       std::pow(0.7, 10)},
      {"binomial, large", [](Random& r) { return real(r.binomial(100'001, 0.5)); }, 50'000.5,
       25'000.25, 50'000, 0.5},
      {"triangular", [](Random& r) { return r.triangular(1, 2, 6); }, 3, 21.0 / 18, 2, 0.2},
      {"normal", [](Random& r) { return r.normal(5, 2); }, 5, 4, 1, std::erfc(std::sqrt(2)) / 2},
      {"lognormal", [](Random& r) { return r.lognormal(1, 0.5); }, exp(1.125),
       (exp(0.25) - 1) * exp(2.25), exp(1), 0.5},
      {"gamma", [](Random& r) { return r.gamma(2, 3); }, 6, 18, 3, 1 - 2 * exp(-1)},
      {"gamma, shape below 1", [](Random& r) { return r.gamma(0.5, 2); }, 1, 2, 0.02,
       std::erf(0.1)},
      {"erlang", [](Random& r) { return r.erlang(3, 6); }, 6, 12, 2, 1 - 2.5 * exp(-1)},
      {"beta", [](Random& r) { return r.beta(2, 3); }, 0.4, 0.04, 0.5, 11.0 / 16},
      {"beta, small shapes", [](Random& r) { return r.beta(0.5, 0.5); }, 0.5, 0.125, 0.25, 1.0 / 3},
      {"beta, tiny shapes", [](Random& r) { return r.beta(0.001, 0.001); }, 0.5, 0.25 / 1.002, 0.5,
       0.5},
      {"beta, one small shape", [](Random& r) { return r.beta(0.25, 1); }, 0.2, 0.16 / 2.25, 0.0625,
       0.5},
      {"weibull", [](Random& r) { return r.weibull(2, 3); }, 1.5 * std::sqrt(pi), 9 * (1 - pi / 4),
       3, 1 - exp(-1)},
      {"pareto", [](Random& r) { return r.pareto(9, 8); }, 9, 9.0 / 7, 10, 1 - std::pow(0.8, 9)},
  };
}

TEST(Random, EachDistributionHasItsTextbookMeanVarianceAndShape) {
  constexpr int draws = 200'000;
  for (const Law& law : textbook_laws()) {
    Random random(7);
    double first = 0;
    double second = 0;
    double fourth = 0;
    double share = 0;
    for (int i = 0; i < draws; ++i) {
      const double value = law.draw(random);
      const double square = (value - law.mean) * (value - law.mean);
      first += value / draws;
      second += square / draws;
      fourth += square * square / draws;
      share += value <= law.point ? 1.0 / draws : 0.0;
    }
    const auto five_errors = [](double variance) { return 5 * std::sqrt(variance / draws); };
    EXPECT_NEAR(first, law.mean, five_errors(law.variance)) << law.name;
    EXPECT_NEAR(second, law.variance, five_errors(fourth - second * second)) << law.name;
    EXPECT_NEAR(share, law.share_up_to_point, five_errors(share * (1 - share))) << law.name;
  }
}

TEST(Random, ADistributionWithOneValueGivesIt) {
  Random random;
  EXPECT_EQ(random.exponential(0), 0.0);
  EXPECT_EQ(random.uniform(3, 3), 3.0);
  EXPECT_EQ(random.triangular(3, 3, 3), 3.0);
  EXPECT_EQ(random.normal(3, 0), 3.0);
  EXPECT_EQ(random.integer(-3, -3), -3);
  EXPECT_EQ(random.geometric(1), 0U);
  EXPECT_EQ(random.poisson(0), 0U);
  EXPECT_EQ(random.binomial(1000, 0), 0U);
  EXPECT_EQ(random.binomial(1000, 1), 1000U);
}

TEST(Random, ABadParameterIsRefusedByTheDistributionsName) {
  Random r;
  const double nan = std::nan("");
  const std::vector<std::pair<const char*, std::function<void()>>> calls{
      {"bernoulli", [&] { r.bernoulli(1.5); }},
      {"exponential", [&] { r.exponential(-1); }},
      {"exponential", [&] { r.exponential(nan); }},
      {"below", [&] { r.below(0); }},
      {"integer", [&] { r.integer(2, 1); }},
      {"discrete", [&] { r.discrete({}); }},
      {"discrete", [&] { r.discrete(std::array{0.0, 0.0}); }},
      {"discrete", [&] { r.discrete(std::array{2.0, -1.0}); }},
      {"geometric", [&] { r.geometric(0); }},
      {"poisson", [&] { r.poisson(nan); }},
      {"poisson", [&] { r.poisson(INFINITY); }},
      {"binomial", [&] { r.binomial(5, -0.1); }},
      {"uniform", [&] { r.uniform(2, 1); }},
      {"triangular", [&] { r.triangular(0, 3, 2); }},
      {"normal", [&] { r.normal(0, -1); }},
      {"normal", [&] { r.normal(nan, 1); }},
      {"lognormal", [&] { r.lognormal(0, -1); }},
      {"gamma", [&] { r.gamma(0, 1); }},
      {"erlang", [&] { r.erlang(0, 1); }},
      {"beta", [&] { r.beta(1, nan); }},
      {"weibull", [&] { r.weibull(-1, 1); }},
      {"pareto", [&] { r.pareto(1, 0); }}};
  for (const auto& [name, call] : calls) {
    EXPECT_TRUE(refuses<std::invalid_argument>(call, {name})) << name;
  }
}

TEST(Random, NeighbouringSeedsAndStreamsAreUnrelated) {
  constexpr std::uint64_t side = 200;
  std::set<double> firsts;
  double product = 0;
  for (std::uint64_t seed = 0; seed < side; ++seed) {
    for (std::uint64_t stream = 0; stream < side; ++stream) {
      const double first = Random(seed, stream).uniform();
      firsts.insert(first);
      product += (first - 0.5) * (Random(seed, stream + 1).uniform() - 0.5);
    }
  }
  EXPECT_EQ(firsts.size(), side * side);
  EXPECT_NEAR(12 * product / (side * side), 0.0, 5.0 / side);
}

}  // namespace
}  // namespace tidewarp::test
