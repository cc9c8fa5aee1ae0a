#include "groups.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <utility>

namespace tidewarp::gpss::detail {
namespace {

Spot membership(std::uint32_t group, const Transaction& transaction) {
  return {Line::member, group, static_cast<double>(transaction.id)};
}

}  // namespace

std::int64_t Groups::size(Line of, std::uint32_t group) const {
  const auto found = station_.tallies.find(counter_of(of, group));
  return found == station_.tallies.end() ? 0 : found->second;
}

void Groups::add(const Spot& member) {
  if (station_.tallies.try_emplace(member, ++station_.last_order).second)
    ++station_.tallies[counter_of(member.line, member.index)];
}

bool Groups::remove(const Spot& member) {
  if (station_.tallies.erase(member) == 0) return false;
  --station_.tallies.edit(counter_of(member.line, member.index));
  return true;
}

void Groups::remove_from_all(const Transaction& transaction) {
  for (std::uint32_t group = 0; group < station_.code().entities[at(Kind::group)].size(); ++group)
    remove(membership(group, transaction));
}

std::vector<const Transaction*> Groups::chosen(const Block& block, std::uint32_t group,
                                               const Transaction& moving,
                                               Evaluator& evaluator) const {
  std::map<std::int64_t, const Transaction*> by_order;
  const auto consider = [&](const Transaction& one) {
    const auto member = station_.tallies.find(membership(group, one));
    if (member != station_.tallies.end()) by_order[member->second] = &one;
  };
  consider(moving);
  for (const auto& [place, waiter] : station_.lines) {
    if (place.spot.line != Line::interrupted) consider(waiter);
  }
  std::vector<const Transaction*> members;
  double reference = block.operand[4] == none ? 0 : evaluator.value(block.operand[4]);
  for (const auto& [order, member] : by_order) {
    const double value =
        block.operand[3] == none ? 0 : evaluator.about(*member).value(block.operand[3]);
    if (block.form != Form::plain &&
        (members.empty() ||
         (block.form == Form::minimum ? value < reference : value > reference))) {
      members.clear();
      reference = value;
    }
    if (apply(block.relation, value, reference) != 0) members.push_back(member);
  }
  return members;
}

void Groups::alter(const Block& block, std::vector<const Transaction*> members, Transaction& moving,
                   Evaluator& evaluator) {
  const Code& code = station_.code();
  const double value = evaluator.value(block.operand[2]);
  const std::uint32_t parameter =
      block.parameter.present() ? evaluator.index(block.parameter) : none;
  const auto change = [&](Transaction& one) {
    if (parameter == none) one.priority = priority_of(value);
    if (parameter != none) one.note(parameter) = value;
  };
  if (std::erase(members, &moving) > 0) change(moving);
  std::ranges::sort(members);
  std::vector<Place> places;
  for (const auto& [place, waiter] : station_.lines) {
    if (std::ranges::binary_search(members, &waiter)) places.push_back(place);
  }
  // One that waits takes the place in its line that its new values give it.
  for (Place place : places) {
    Transaction waiter = station_.lines.at(place);
    station_.lines.erase(place);
    change(waiter);
    const Line line = place.spot.line;
    if (line == Line::facility || line == Line::pending || line == Line::storage ||
        line == Line::condition)
      place.turn = waiter.turn();
    if (line == Line::condition) {
      const Expr by = code.groupings[place.spot.index].by;
      if (by != none && evaluator.index(code.nodes[by].entity) == parameter)
        place.spot.group = value;
    }
    station_.lines.try_emplace(place, std::move(waiter));
  }
}

bool Groups::perform(const Block& block, Transaction& transaction, Evaluator& evaluator) {
  const std::uint32_t group = evaluator.index(block.entity);
  const bool searches = block.verb == Verb::scan || block.verb == Verb::alter ||
                        block.operand[1] != none || block.operand[3] != none;
  if (!searches) {
    const Spot member = block.operand[2] == none
                            ? membership(group, transaction)
                            : Spot{Line::number, group, evaluator.value(block.operand[2])};
    if (block.verb == Verb::join) add(member);
    return block.verb == Verb::remove ? !remove(member) : !station_.tallies.contains(member);
  }
  std::vector<const Transaction*> members = chosen(block, group, transaction, evaluator);
  if (block.verb == Verb::scan) {
    if (!members.empty() && block.parameter.present()) {
      const double value = evaluator.about(*members.front()).value(block.operand[2]);
      transaction.note(evaluator.index(block.parameter)) = value;
    }
    return members.empty();
  }
  const double limit =
      block.operand[1] == none ? -1 : std::trunc(evaluator.value(block.operand[1]));
  const auto found = static_cast<double>(members.size());
  if (limit >= 0 && limit < found) members.resize(static_cast<std::size_t>(limit));
  if (block.verb == Verb::alter) {
    alter(block, std::move(members), transaction, evaluator);
  } else {
    for (const Transaction* member : members) remove(membership(group, *member));
  }
  return found == 0 || found < limit;
}

}  // namespace tidewarp::gpss::detail
