#include "library.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "expression.hpp"
#include "tidewarp/random.hpp"

namespace tidewarp::gpss::detail {
namespace {

/// Every distribution takes one draw from its GPSS stream. One that needs more grows them from it.
Random grown_from(double fraction) { return Random(std::bit_cast<std::uint64_t>(fraction)); }

double positive(double value) {
  if (value <= 0) throw Failure("a scale or shape must be above 0");
  return value;
}

double not_negative(double value) {
  if (value < 0) throw Failure("a mean, a deviation or a range cannot be negative");
  return value;
}

std::uint64_t trial_count(double value) {
  if (!(value >= 0 && value <= 1e15)) throw Failure("a count must be from 0 to 1e15");
  return static_cast<std::uint64_t>(value);
}

double normal_deviate(const Arguments& a) { return grown_from(a[0]).normal(a[1], a[2]); }
double gamma_deviate(double u, double shape) { return grown_from(u).gamma(positive(shape), 1); }
double laplace_deviate(double u) { return u < 0.5 ? std::log(2 * u) : -std::log(2 * (1 - u)); }

double triangular_deviate(double u, double low, double mode, double high) {
  if (!(low <= mode && mode <= high)) throw Failure("the mode must lie between the two ends");
  return u * (high - low) < mode - low ? low + std::sqrt(u * (high - low) * (mode - low))
                                       : high - std::sqrt((1 - u) * (high - low) * (high - mode));
}

// The transformation of Michael, Schucany and Haas.
double inverse_gaussian(const Arguments& a) {
  Random random = grown_from(a[0]);
  const double mean = positive(a[2]);
  const double y = mean * std::pow(random.normal(0, 1), 2) / positive(a[3]);
  const double root = mean * (1 + y / 2 - std::sqrt(y + y * y / 4));
  return a[1] + (random.uniform() * (mean + root) <= mean ? root : mean * mean / root);
}

double negative_binomial(const Arguments& a) {
  if (!(a[2] > 0 && a[2] < 1)) throw Failure("the probability must lie between 0 and 1");
  Random random = grown_from(a[0]);
  return static_cast<double>(random.poisson(random.gamma(positive(a[1]), (1 - a[2]) / a[2])));
}

double pearson6(const Arguments& a) {
  Random random = grown_from(a[0]);
  const double numerator = random.gamma(positive(a[3]), 1);
  return a[1] + positive(a[2]) * numerator / random.gamma(positive(a[4]), 1);
}

// After the stream, World's distributions mostly take a location, a scale and a shape.
constexpr auto library = std::to_array<LibraryFunction>({
    {"ABS", 1, false, [](const Arguments& a) { return std::abs(a[0]); }},
    {"ACOS", 1, false, [](const Arguments& a) { return std::acos(a[0]); }},
    {"ASIN", 1, false, [](const Arguments& a) { return std::asin(a[0]); }},
    {"ATN", 1, false, [](const Arguments& a) { return std::atan(a[0]); }},
    {"ATAN", 1, false, [](const Arguments& a) { return std::atan(a[0]); }},
    {"COS", 1, false, [](const Arguments& a) { return std::cos(a[0]); }},
    {"EXP", 1, false, [](const Arguments& a) { return std::exp(a[0]); }},
    {"FIX", 1, false, [](const Arguments& a) { return std::trunc(a[0]); }},
    {"FLT", 1, false, [](const Arguments& a) { return a[0]; }},
    {"INT", 1, false, [](const Arguments& a) { return std::trunc(a[0]); }},
    {"LOG", 1, false, [](const Arguments& a) { return std::log(a[0]); }},
    {"NOT", 1, false, [](const Arguments& a) { return a[0] == 0 ? 1.0 : 0.0; }},
    {"SIN", 1, false, [](const Arguments& a) { return std::sin(a[0]); }},
    {"SQR", 1, false, [](const Arguments& a) { return std::sqrt(a[0]); }},
    {"SQRT", 1, false, [](const Arguments& a) { return std::sqrt(a[0]); }},
    {"TAN", 1, false, [](const Arguments& a) { return std::tan(a[0]); }},
    {"RVEXPO", 2, true, [](const Arguments& a) { return -not_negative(a[1]) * std::log(a[0]); }},
    {"RVEXPO", 2, true,
     [](const Arguments& a) { return -not_negative(a[1]) * std::log(1 - a[0]); }},
    {"RVNORM", 3, true, normal_deviate},
    {"RVTRI", 4, true,
     [](const Arguments& a) { return triangular_deviate(a[0], a[1], a[2], a[3]); }},
    {"BETA", 5, true,
     [](const Arguments& a) {
       return a[1] + not_negative(a[2] - a[1]) * grown_from(a[0]).beta(a[3], a[4]);
     }},
    {"BINOMIAL", 3, true,
     [](const Arguments& a) {
       return static_cast<double>(grown_from(a[0]).binomial(trial_count(a[1]), a[2]));
     }},
    {"DUNIFORM", 3, true,
     [](const Arguments& a) {
       return std::trunc(a[1]) +
              std::floor(a[0] * (not_negative(std::trunc(a[2]) - std::trunc(a[1])) + 1));
     }},
    {"EXPONENTIAL", 3, true,
     [](const Arguments& a) { return a[1] - not_negative(a[2]) * std::log(a[0]); }},
    {"EXTVALA", 3, true,
     [](const Arguments& a) { return a[1] - positive(a[2]) * std::log(-std::log(a[0])); }},
    {"EXTVALB", 3, true,
     [](const Arguments& a) { return a[1] + positive(a[2]) * std::log(-std::log(a[0])); }},
    {"GAMMA", 4, true,
     [](const Arguments& a) { return a[1] + positive(a[2]) * gamma_deviate(a[0], a[3]); }},
    {"GEOMETRIC", 2, true,
     [](const Arguments& a) { return static_cast<double>(grown_from(a[0]).geometric(a[1])); }},
    {"INVGAUSS", 4, true, inverse_gaussian},
    {"INVWEIBULL", 4, true,
     [](const Arguments&
            a) { return a[1] + std::pow(-std::log(a[0]), -1 / positive(a[3])) / positive(a[2]); }},
    {"LAPLACE", 3, true,
     [](const Arguments& a) { return a[1] + positive(a[2]) * laplace_deviate(a[0]); }},
    {"LOGISTIC", 3, true,
     [](const Arguments& a) { return a[1] + positive(a[2]) * std::log(a[0] / (1 - a[0])); }},
    {"LOGLAPLACE", 4, true,
     [](const Arguments&
            a) { return a[1] + positive(a[2]) * std::exp(laplace_deviate(a[0]) / positive(a[3])); }},
    {"LOGLOGIS", 4, true,
     [](const Arguments&
            a) { return a[1] + positive(a[2]) * std::pow(a[0] / (1 - a[0]), 1 / positive(a[3])); }},
    {"LOGNORMAL", 4, true,
     [](const Arguments& a) { return a[1] + grown_from(a[0]).lognormal(a[2], a[3]); }},
    {"NEGBINOM", 3, true, negative_binomial},
    {"NORMAL", 3, true, normal_deviate},
    {"PARETO", 3, true,
     [](const Arguments& a) { return positive(a[1]) * std::pow(a[0], -1 / positive(a[2])); }},
    {"PEARSON5", 4, true,
     [](const Arguments& a) { return a[1] + positive(a[2]) / gamma_deviate(a[0], a[3]); }},
    {"PEARSON6", 5, true, pearson6},
    {"POISSON", 2, true,
     [](const Arguments& a) { return static_cast<double>(grown_from(a[0]).poisson(a[1])); }},
    {"TRIANGULAR", 4, true,
     [](const Arguments& a) { return triangular_deviate(a[0], a[1], a[3], a[2]); }},
    {"UNIFORM", 3, true,
     [](const Arguments& a) { return a[1] + not_negative(a[2] - a[1]) * a[0]; }},
    {"WEIBULL", 4, true,
     [](const Arguments&
            a) { return a[1] + positive(a[2]) * std::pow(-std::log(a[0]), 1 / positive(a[3])); }},
});

[[noreturn]] void fail_call(const LibraryFunction& function, const Arguments& arguments,
                            const std::string& reason) {
  std::string text =
      std::string(function.name) + "(" + (function.random ? "..." : show(arguments[0]));
  for (std::uint32_t i = 1; i < function.arity; ++i) text += "," + show(arguments[i]);
  throw Failure(text + "): " + reason);
}

}  // namespace

std::uint32_t find_library_function(std::string_view name) {
  const auto* found = std::ranges::find(library, name, &LibraryFunction::name);
  return found == library.end() ? none : static_cast<std::uint32_t>(found - library.begin());
}

std::uint32_t as_in_h(std::uint32_t index) {
  return library[index].name == "RVEXPO" ? index + 1 : index;
}

const LibraryFunction& library_function(std::uint32_t index) { return library[index]; }

double call(const LibraryFunction& function, const Arguments& arguments) {
  double result = 0;
  try {
    result = function.compute(arguments);
  } catch (const std::exception& error) {
    fail_call(function, arguments, error.what());
  }
  if (!std::isfinite(result)) fail_call(function, arguments, "it has no finite result");
  return result;
}

}  // namespace tidewarp::gpss::detail
