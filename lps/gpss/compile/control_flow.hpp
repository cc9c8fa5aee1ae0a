#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

#include "../read/statements.hpp"
#include "symbols.hpp"

namespace tidewarp::gpss::detail {

/// How many control statements one run may carry out.
inline constexpr std::size_t max_control_steps = 5'000'000;

/// Turns DO, IF and GOTO into jumps among `Code::controls`. Throws Fault.
class ControlFlow {
 public:
  ControlFlow(Source& source, Symbols& symbols)
      : source_(source), symbols_(symbols), code_(symbols.code()) {}

  static bool handles(Verb verb) {
    return (verb >= Verb::do_ && verb <= Verb::endif) || verb == Verb::goto_ || verb == Verb::if_;
  }

  /// The label stands for the next control that is added.
  void mark(const Field& label);
  void compile(const Statement& statement);
  /// An exit of the last control that was added leads to this label.
  void link(std::size_t exit, const Field& label);
  /// Reports what is left open, and makes the links.
  void finish();

 private:
  struct Open {
    const Statement* statement = nullptr;
    std::uint32_t test = none;            // the jump past the loop or the branch
    std::vector<std::uint32_t> to_end{};  // the jumps from the ends of an IF's branches
    Control step{};                       // of a loop's index
  };
  struct Link {
    std::size_t control;
    std::size_t exit;
    Field label;
  };

  Open& open(const Statement& statement);
  Open& innermost(const Statement& statement, Verb opener);
  void open_loop(const Statement& statement);
  std::uint32_t add_jump(const Statement& statement, Expr unless);
  Expr kept(Expr value, const Statement& statement);
  void land(std::uint32_t jump);

  Source& source_;
  Symbols& symbols_;
  Code& code_;
  std::vector<Open> open_;
  std::map<std::string_view, std::uint32_t> labels_;  // `none` for one that is used twice
  std::vector<Link> links_;
};

}  // namespace tidewarp::gpss::detail
