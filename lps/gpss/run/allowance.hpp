#pragma once

#include <algorithm>
#include <cstddef>
#include <string>

#include "../compile/code.hpp"
#include "../compile/control_flow.hpp"

namespace tidewarp::gpss::detail {

/// Ends a DO or a GOTO that would go on for too long. A program with no jumps has no such limits.
class Allowance {
 public:
  explicit Allowance(const Code& code)
      : limited_(std::ranges::any_of(code.controls, [](const Control& control) {
          return control.exits[0] != none || control.exits[1] != none;
        })) {
    // A START or a RESET goes through the whole report.
    std::size_t rows = code.blocks.size();
    for (const Ampervariable& variable : code.ampervariables) rows += variable.size;
    for (const TableLayout& table : code.tables) rows += table.classes / 8;
    for (const auto& entities : code.entities) rows += entities.size();
    weight_ += rows / 500;
  }

  /// Throws Failure.
  void spend(Control::Action action) {
    using enum Control::Action;
    if (!limited_) return;
    check(++steps_, max_control_steps, "control statements");
    if (action == start) check(++starts_, std::max<std::size_t>(10'000 / weight_, 10), "STARTs");
    if (action == reset || action == clear || action == clear_keeping_values)
      check(++resets_, 100'000 / weight_, "RESETs and CLEARs");
  }

 private:
  static void check(std::size_t done, std::size_t limit, const char* what) {
    if (done <= limit) return;
    throw Failure("the program carries out more than the limit of " + std::to_string(limit) + " " +
                  what + "; does a DO or a GOTO never end?");
  }

  bool limited_;
  std::size_t weight_ = 1;
  std::size_t steps_ = 0;
  std::size_t starts_ = 0;
  std::size_t resets_ = 0;
};

}  // namespace tidewarp::gpss::detail
