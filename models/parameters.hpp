#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace tidewarp::models {

/// Bad usage or input, as opposed to a run that failed. The program exits with status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Something that `--set` can change.
struct Parameter {
  enum class Kind { integer, real, integers, reals, choice };

  std::string name;
  Kind kind = Kind::real;
  /// As a user would type it. A list is written with commas, and may be empty.
  std::string default_value{};
  /// Bounds of a number, or of each number in a list; both are allowed values.
  double min = 0;
  double max = 0;
  std::string help{};
  std::vector<std::string> choices{};
  /// A name or choice may be typed in either case.
  bool any_case = false;
};

/// NAME=VALUE pairs in the order given. A later one overrides an earlier one.
using Assignments = std::vector<std::pair<std::string, std::string>>;

/// A checked value for each of a model's parameters.
class Settings {
 public:
  using Value = std::variant<std::int64_t, double, std::vector<std::int64_t>, std::vector<double>,
                             std::string>;
  struct Entry {
    std::string name;
    Value value;
    bool given = false;
  };

  /// Throws `InputError` for an unknown name or a bad value.
  Settings(const std::vector<Parameter>& parameters, const Assignments& assignments);

  [[nodiscard]] std::int64_t integer(std::string_view name) const;
  [[nodiscard]] double real(std::string_view name) const;
  [[nodiscard]] const std::vector<std::int64_t>& integers(std::string_view name) const;
  [[nodiscard]] const std::vector<double>& reals(std::string_view name) const;
  [[nodiscard]] const std::string& choice(std::string_view name) const;
  /// Whether the user set it.
  [[nodiscard]] bool given(std::string_view name) const;
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

 private:
  [[nodiscard]] const Entry& find(std::string_view name) const;

  std::vector<Entry> entries_;
};

/// "unknown model 'chsc'; did you mean 'chcs'?", or the known names if none is near.
std::string unknown_name(std::string_view what, std::string_view name,
                         const std::vector<std::string>& known);

}  // namespace tidewarp::models
