#include "flow.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "../read/source.hpp"

namespace tidewarp::gpss::detail {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

/// The most that one of a block's operands can be, over all versions of the block.
std::vector<double> operand_bounds(const Code& code, Verb verb, std::size_t operand,
                                   double if_absent) {
  std::vector<double> bounds(code.blocks.size());
  Code::for_each_version(code, [&](std::uint32_t index, const Block& block) {
    if (block.verb != verb) return;
    const double* known = code.constant(block.operand[operand]);
    const double bound = block.operand[operand] == none ? if_absent
                         : known != nullptr             ? *known
                                                        : unbounded;
    bounds[index] = std::max(bounds[index], bound < 1 ? 0 : bound);
  });
  return bounds;
}

}  // namespace

Flow::Flow(const Code& code)
    : code_(code),
      successors_(code.blocks.size()),
      anywhere_(code.blocks.size()),
      seen_in_(code.blocks.size()) {
  Code::for_each_version(
      code, [this](std::uint32_t index, const Block& block) { add_edges(index, block); });
}

void Flow::add_edge(std::uint32_t from, double number) {
  if (number >= 1 && number < static_cast<double>(code_.blocks.size() + 1)) {
    successors_[from].push_back(static_cast<std::uint32_t>(number) - 1);
  }
}

void Flow::add_target(std::uint32_t from, Expr target) {
  if (target == none) return;
  if (const double* known = code_.constant(target)) return add_edge(from, *known);
  const Ref& entity = code_.nodes[target].entity;
  if (entity.kind == Kind::function && entity.index != none) {
    const Function& function = code_.functions[code_.entity(entity.kind, entity.index).definition];
    const auto is_known = [this](Expr y) { return code_.constant(y) != nullptr; };
    if (function.shape != Function::Shape::continuous && function.y.size() <= 256 &&
        std::ranges::all_of(function.y, is_known)) {
      for (const Expr y : function.y) add_edge(from, *code_.constant(y));
      return;
    }
  }
  anywhere_[from] = true;
}

void Flow::add_edges(std::uint32_t index, const Block& block) {
  const bool falls_through =
      block.verb != Verb::terminate && block.verb != Verb::transfer && block.verb != Verb::link;
  if (falls_through) add_edge(index, index + 2);
  if (block.verb == Verb::match) return;
  if (block.verb == Verb::funavail) add_target(index, block.operand[4]);
  if (block.form != Form::all && block.form != Form::pick) {
    add_target(index, block.target);
    add_target(index, block.alternate);
    return;
  }
  const double* first = code_.constant(block.target);
  const double* last = code_.constant(block.alternate);
  const double* given_step = code_.constant(block.operand[3]);
  const auto step =
      static_cast<std::uint32_t>(given_step == nullptr ? 1 : std::clamp(*given_step, 1.0, 1e9));
  if (first == nullptr || last == nullptr || (*last - *first) / step > 256) {
    anywhere_[index] = true;
    return;
  }
  for (auto number = static_cast<std::uint32_t>(*first); number <= *last; number += step)
    add_edge(index, number);
}

std::vector<std::uint32_t> Flow::reach(std::vector<std::uint32_t> from,
                                       const std::function<bool(std::uint32_t)>& pass) {
  ++search_;
  std::vector<std::uint32_t> reached;
  bool everywhere = false;
  while (!from.empty()) {
    const std::uint32_t block = from.back();
    from.pop_back();
    if (std::exchange(seen_in_[block], search_) == search_) continue;
    reached.push_back(block);
    if (pass && !pass(block)) continue;
    for (const std::uint32_t next : successors_[block]) {
      if (code_.blocks[next].verb != Verb::generate) from.push_back(next);
    }
    if (!anywhere_[block] || std::exchange(everywhere, true)) continue;
    for (std::uint32_t next = 0; next < code_.blocks.size(); ++next) {
      if (code_.blocks[next].verb != Verb::generate) from.push_back(next);
    }
  }
  return reached;
}

void check_that_it_ends(const Code& code) {
  const auto start = std::ranges::find(code.controls, Control::Action::start, &Control::action);
  if (start == code.controls.end()) {
    if (code.blocks.empty()) return;
    refuse(code.file, 0, "the program has no START; add one, or give the count with --set start=N");
  }
  const std::vector<double> limits = operand_bounds(code, Verb::generate, 3, unbounded);
  const std::vector<double> counts = operand_bounds(code, Verb::terminate, 0, 0);
  std::vector<std::uint32_t> endless;
  std::vector<std::uint32_t> sources;
  double limited = 0;
  for (std::uint32_t i = 0; i < code.blocks.size(); ++i) {
    if (limits[i] == 0) continue;
    sources.push_back(i);
    if (limits[i] == unbounded) endless.push_back(i);
    if (limits[i] != unbounded) limited += limits[i];
  }
  for (const Integral& integral : code.integrals) {
    for (const Integral::Threshold& threshold : integral.thresholds) {
      sources.push_back(threshold.block);
      endless.push_back(threshold.block);
    }
  }
  const std::string never_ends = "the program can never end: ";
  if (sources.empty())
    refuse(code.file, start->line, never_ends + "no GENERATE makes a transaction");

  Flow flow(code);
  double largest = 0;
  bool splits = false;
  for (const std::uint32_t block : flow.reach(sources)) {
    largest = std::max(largest, counts[block]);
    splits = splits || code.blocks[block].verb == Verb::split;
  }
  if (largest == 0) {
    refuse(code.file, start->line,
           never_ends +
               "no transaction can reach a TERMINATE that lowers the count, such as TERMINATE 1");
  }
  // With no endless source the events run out, which the run reports with more to go on.
  const double* wanted = code.constant(start->value);
  if (splits || endless.empty() || wanted == nullptr) return;
  for (const std::uint32_t block : flow.reach(endless)) {
    if (counts[block] > 0) return;
  }
  if (limited * largest < std::floor(*wanted)) {
    refuse(code.file, start->line,
           never_ends + "the transactions that reach a counting TERMINATE can lower the count by " +
               show(limited * largest) + " at most, and START asks for " + show(*wanted));
  }
}

}  // namespace tidewarp::gpss::detail
