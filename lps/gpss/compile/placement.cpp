#include "placement.hpp"

#include <algorithm>
#include <utility>

#include "ties.hpp"
#include "waiting.hpp"

namespace tidewarp::gpss::detail {
namespace {

/// The LP of each set of parts. LPs that pass transactions to one another get consecutive numbers,
/// so that the automatic partition can keep them on one worker.
std::vector<std::uint32_t> number_lps(Code& code, const Parts& parts, const Flow& flow,
                                      DisjointSets& sets) {
  DisjointSets connected = islands_of(sets, flow, code.blocks.size());
  std::vector<std::uint32_t> roots;
  for (std::uint32_t i = 0; i < code.blocks.size(); ++i) {
    if (sets.find(i) == i) roots.push_back(i);
  }
  std::ranges::sort(roots, {},
                    [&](std::uint32_t root) { return std::pair(connected.find(root), root); });
  if (const std::uint32_t counter = sets.find(parts.counter()); counter >= code.blocks.size())
    roots.push_back(counter);

  // What no block uses never changes during a run, and may as well be on the first LP.
  std::vector<std::uint32_t> lp_of(parts.size(), 0);
  code.lps.resize(roots.size());
  for (std::uint32_t lp = 0; lp < roots.size(); ++lp) {
    lp_of[roots[lp]] = lp;
    code.lps[lp].bond =
        lp > 0 && connected.find(roots[lp]) == connected.find(roots[lp - 1]) ? 1 : 0;
  }
  return lp_of;
}

template <class HomeOf>
void place_blocks(Code& code, const Flow& flow, HomeOf home_of) {
  code.groupings.resize(code.blocks.size());
  for (std::uint32_t i = 0; i < code.blocks.size(); ++i) {
    Block& block = code.blocks[i];
    LpLayout& lp = code.lps[block.home = home_of(i)];
    block.slot = static_cast<std::uint32_t>(lp.blocks.size());
    lp.blocks.push_back(i);
    if (block.is_barrier() || block.is_choice()) {
      code.groupings[i] = grouping_of(code, flow, i);
      lp.conditions.push_back(i);
    }
    const bool creates =
        block.verb == Verb::generate || block.verb == Verb::split || !code.integrals.empty();
    if (creates && lp.creator == none) lp.creator = code.creators++;
  }
  Code::for_each_version(code, [&code](std::uint32_t index, Block& version) {
    version.home = code.blocks[index].home;
    version.slot = code.blocks[index].slot;
    version.interruptible = code.blocks[index].interruptible;
  });
}

/// Workers that passed a transaction back and forth within one instant would do little but roll
/// each other back. So the LPs may be cut apart only where transactions cross in one direction.
void bond_loops(Code& code, const Flow& flow) {
  std::vector<std::uint32_t> returns_to(code.lps.size(), none);
  for (std::uint32_t i = 0; i < code.blocks.size(); ++i) {
    std::uint32_t& earliest = returns_to[code.blocks[i].home];
    for (const std::uint32_t next : flow.successors(i))
      earliest = std::min(earliest, code.blocks[next].home);
  }
  std::uint32_t earliest = none;
  for (auto lp = static_cast<std::uint32_t>(code.lps.size()); lp-- > 0;) {
    earliest = std::min(earliest, returns_to[lp]);
    if (earliest < lp) code.lps[lp].bond = Placement::unbreakable;
  }
}

void place_ampervariables(Code& code) {
  std::vector<std::size_t> used(code.lps.size());
  for (std::uint32_t i = 0; i < code.ampervariables.size(); ++i) {
    Ampervariable& variable = code.ampervariables[i];
    std::size_t& taken =
        variable.written ? used[code.entity(Kind::ampervariable, i).home] : code.read_only_values;
    variable.offset = std::exchange(taken, taken + variable.size);
  }
}

std::string name_lp(const Code& code, const LpLayout& lp) {
  if (code.lps.size() == 1) return "program";
  if (lp.blocks.empty()) return "termination count";
  for (std::size_t kind = 0; kind < at(Kind::ampervariable); ++kind) {
    if (!lp.entities[kind].empty()) return code.entities[kind][lp.entities[kind].front()].name;
  }
  return code.describe_block(lp.blocks.front());
}

/// "1-4, 9"
std::string block_ranges(const std::vector<std::uint32_t>& blocks) {
  std::string text;
  for (std::size_t first = 0, last = 0; first < blocks.size(); first = ++last) {
    while (last + 1 < blocks.size() && blocks[last + 1] == blocks[last] + 1) ++last;
    text += (first == 0 ? "" : ", ") + std::to_string(blocks[first] + 1);
    if (last > first) text += "-" + std::to_string(blocks[last] + 1);
  }
  return text;
}

std::string explain_lp(const Code& code, std::uint32_t index) {
  const LpLayout& lp = code.lps[index];
  std::string text = "\nLP " + std::to_string(index) + " (" + lp.name + ")\n";
  if (!lp.blocks.empty()) text += "  blocks: " + block_ranges(lp.blocks) + "\n";
  for (std::size_t kind = 0; kind < lp.entities.size(); ++kind) {
    std::string names;
    for (const std::uint32_t entity : lp.entities[kind]) {
      if (kind == at(Kind::ampervariable) &&
          (!code.ampervariables[entity].written || code.ampervariables[entity].hidden))
        continue;
      names += (names.empty() ? "" : ", ") + code.entities[kind][entity].name;
    }
    if (!names.empty()) text += "  " + name_of(static_cast<Kind>(kind)) + ": " + names + "\n";
  }
  if (index == code.counter_home) text += "  holds the termination count, and stops the run\n";
  for (const std::string& reason : lp.reasons) text += "  together because " + reason + "\n";
  return text;
}

}  // namespace

void place(Code& code) {
  const Parts parts(code);
  Flow flow(code);
  Sharing sharing = share_lps(code, parts, flow);
  const std::vector<std::uint32_t> lp_of = number_lps(code, parts, flow, sharing.sets);
  const auto home_of = [&](std::uint32_t part) { return lp_of[sharing.sets.find(part)]; };

  place_blocks(code, flow, home_of);
  bond_loops(code, flow);
  for (std::size_t kind = 0; kind < at(Kind::block); ++kind) {
    for (std::uint32_t i = 0; i < code.entities[kind].size(); ++i) {
      Entity& entity = code.entities[kind][i];
      entity.home = home_of(parts.entity(static_cast<Kind>(kind), i));
      std::vector<std::uint32_t>& hosted = code.lps[entity.home].entities[kind];
      code.slots[kind].push_back(static_cast<std::uint32_t>(hosted.size()));
      hosted.push_back(i);
    }
  }
  place_ampervariables(code);
  for (std::size_t i = 0; i < code.controls.size(); ++i)
    code.controls[i].home = home_of(parts.control(i));
  code.counter_home = home_of(parts.counter());
  for (Tie& tie : sharing.ties)
    code.lps[home_of(tie.part)].reasons.push_back(std::move(tie.reason));
  for (LpLayout& lp : code.lps) lp.name = name_lp(code, lp);
}

std::string explain(const Code& code) {
  std::string text = code.file + ": " + (code.dialect == Dialect::h ? "GPSS/H" : "GPSS World") +
                     (code.mode == Mode::exact ? ", exact" : ", parallel") + " mode, " +
                     std::to_string(code.lps.size()) + (code.lps.size() == 1 ? " LP\n" : " LPs\n");
  if (code.lps.size() > 1) {
    text +=
        "An entity belongs to one LP, and a block runs where its entities are. A block with no\n"
        "entity stays with the block before it. A GENERATE joins the first entity of its\n"
        "segment, unless another segment uses that entity too.\n";
  }
  for (std::uint32_t lp = 0; lp < code.lps.size(); ++lp) text += explain_lp(code, lp);
  return text;
}

}  // namespace tidewarp::gpss::detail
