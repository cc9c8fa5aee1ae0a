#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace tidewarp::gpss::detail {

/// A distribution is given a fraction in (0, 1) in the place of its stream number.
using Arguments = std::array<double, 5>;

/// A built-in function or distribution.
struct LibraryFunction {
  std::string_view name;
  std::uint32_t arity;
  bool random;
  double (*compute)(const Arguments&);
};

/// Its index, or `none`.
std::uint32_t find_library_function(std::string_view name);
/// The version that turns each fraction into the very number that GPSS/H does, if that is another.
std::uint32_t as_in_h(std::uint32_t index);
const LibraryFunction& library_function(std::uint32_t index);

/// The result, which is always finite. Throws Failure.
double call(const LibraryFunction& function, const Arguments& arguments);

}  // namespace tidewarp::gpss::detail
