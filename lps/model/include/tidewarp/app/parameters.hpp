#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace tidewarp::app {

/// Bad usage or input, as opposed to a run that failed. A program exits with status 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Something that `--set` can change. The functions below make one.
struct Parameter {
  enum class Kind { integer, real, integers, reals, choice, text };

  std::string name;
  Kind kind = Kind::real;
  /// As a user would type it. A list is written with commas, and may be empty.
  std::string default_value{};
  /// Bounds of a number, or of each number in a list; both are allowed values.
  double min = 0;
  double max = 0;
  std::string help{};
  std::vector<std::string> choices{};
  /// The name, and a choice, may be typed in either case.
  bool any_case = false;
};

/// Whole numbers are also held to less than 2^53 in size, where they are exact.
Parameter integer(std::string name, std::int64_t usual, double min, double max, std::string help);
Parameter real(std::string name, double usual, double min, double max, std::string help);
Parameter integers(std::string name, const std::vector<std::int64_t>& usual, double min, double max,
                   std::string help);
Parameter reals(std::string name, const std::vector<double>& usual, double min, double max,
                std::string help);
Parameter choice(std::string name, std::string usual, std::vector<std::string> choices,
                 std::string help);
Parameter text(std::string name, std::string usual, std::string help);

/// Names and values as typed. A later one overrides an earlier one.
using Assignments = std::vector<std::pair<std::string, std::string>>;

/// A checked value for each of a model's parameters. To ask for one that was not declared, or as
/// another kind, throws `std::logic_error`.
class Settings {
 public:
  struct Entry {
    std::string name;
    std::variant<std::int64_t, double, std::vector<std::int64_t>, std::vector<double>, std::string>
        value;
    bool given = false;
  };

  /// Throws `InputError` for an unknown name or a bad value, and `std::logic_error` for a fault in
  /// the declarations.
  explicit Settings(const std::vector<Parameter>& parameters, const Assignments& assignments = {});

  [[nodiscard]] std::int64_t integer(std::string_view name) const;
  [[nodiscard]] double real(std::string_view name) const;
  [[nodiscard]] const std::vector<std::int64_t>& integers(std::string_view name) const;
  [[nodiscard]] const std::vector<double>& reals(std::string_view name) const;
  [[nodiscard]] const std::string& choice(std::string_view name) const;
  [[nodiscard]] const std::string& text(std::string_view name) const;
  /// Whether the user set it.
  [[nodiscard]] bool given(std::string_view name) const;
  /// In the order of the parameters.
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

 private:
  [[nodiscard]] const Entry& find(std::string_view name) const;

  std::vector<Entry> entries_;
};

}  // namespace tidewarp::app
