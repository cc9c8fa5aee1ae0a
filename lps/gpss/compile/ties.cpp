#include "ties.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "waiting.hpp"

namespace tidewarp::gpss::detail {
namespace {

/// Finding what may be interrupted is quadratic at worst. Past this many steps, assume everything.
constexpr std::size_t max_search_steps = 20'000'000;

/// So many parts that never meet keep a large machine busy. To divide them would only add messages.
constexpr std::size_t ample_islands = 64;

class TieFinder {
 public:
  TieFinder(Code& code, const Parts& parts, Flow& flow)
      : code_(code),
        parts_(parts),
        flow_(flow),
        sharing_{DisjointSets(parts.size()), {}},
        anchored_(parts.size(), true),
        block_count_(static_cast<std::uint32_t>(code.blocks.size())) {
    std::fill_n(anchored_.begin(), block_count_, false);
    for (std::size_t i = 0; i < code.controls.size(); ++i) anchored_[parts.control(i)] = false;
  }

  Sharing find() && {
    if (!code_.keeps_track.empty()) {
      for (Block& block : code_.blocks) block.interruptible = true;
      tie_everything(code_.keeps_track);
      return std::move(sharing_);
    }
    if (code_.mode == Mode::exact || !code_.indivisible.empty()) {
      tie_preempted_regions();
      tie_everything(code_.mode == Mode::exact
                         ? "exact mode keeps one future chain and the numbered random streams"
                         : code_.indivisible);
      return std::move(sharing_);
    }
    Code::for_each_version(
        code_, [this](std::uint32_t index, const Block& block) { tie_block(index, block); });
    tie_preempted_regions();
    tie_controls();
    tie_qtables();
    tie_queues_to_their_servers();
    host_free_blocks();
    tie_islands();
    return std::move(sharing_);
  }

 private:
  std::string line_of(std::uint32_t block) const {
    return code_.describe_block(block) + " on line " + std::to_string(code_.blocks[block].line);
  }

  /// The reason is kept only if it joins two things that could each have had an LP.
  template <class Reason>
  void tie(std::uint32_t a, std::uint32_t b, Reason reason) {
    a = sharing_.sets.find(a);
    b = sharing_.sets.find(b);
    if (a == b) return;
    if (anchored_[a] && anchored_[b]) {
      std::string text = reason();
      if (sharing_.ties.empty() || sharing_.ties.back().reason != text)
        sharing_.ties.push_back({a, std::move(text)});
    }
    sharing_.sets.unite(a, b);
    anchored_[std::min(a, b)] = anchored_[a] || anchored_[b];
  }

  void tie_everything(const std::string& reason) {
    if (std::exchange(all_tied_, true)) return;
    sharing_.ties = {{0, reason}};
    for (std::uint32_t part = 1; part < parts_.size(); ++part) sharing_.sets.unite(0, part);
    anchored_[0] = true;
  }

  std::string describe(Kind kind, std::uint32_t index) const {
    if (index == none) return "a " + name_of(kind) + " by a computed number";
    return kind == Kind::block ? "the state of " + code_.describe_block(index)
                               : name_of(kind) + " " + code_.entity(kind, index).name;
  }

  void tie_footprint(std::uint32_t part, const Footprint& footprint, const std::string& user) {
    const auto uses = [&] {
      std::string text = user + " uses";
      std::size_t listed = 0;
      for (const auto& [kind, index] : footprint.entities) {
        if (listed == 8) return text + " and more";
        text += (listed++ == 0 ? " " : " and ") + describe(kind, index);
      }
      return text;
    };
    for (const auto& [kind, index] : footprint.entities) {
      if (kind == Kind::block && index == none) return tie_everything(uses());
      tie(part, parts_.entity(kind, index), uses);
      if (kind == Kind::block) {
        // A transaction counts as in a block until it enters the next.
        if (flow_.goes_anywhere(index)) return tie_everything(uses());
        for (const std::uint32_t next : flow_.successors(index)) tie(part, next, uses);
      } else if (index == none && !std::exchange(kind_tied_[at(kind)], true)) {
        for (std::uint32_t i = 0; i < code_.entities[at(kind)].size(); ++i)
          tie(part, parts_.entity(kind, i), uses);
      }
    }
    if (footprint.reads_count) {
      tie(part, parts_.counter(), [&] { return user + " reads the termination count"; });
    }
    if (footprint.reads_numbers && !std::exchange(creators_tied_, true)) tie_creators(user);
  }

  void tie_creators(const std::string& user) {
    std::uint32_t first = none;
    for (std::uint32_t i = 0; i < block_count_; ++i) {
      if (code_.blocks[i].verb != Verb::generate && code_.blocks[i].verb != Verb::split) continue;
      first = std::min(first, i);
      anchored_[sharing_.sets.find(i)] = true;
      tie(first, i,
          [&] { return user + " reads transaction numbers, so one LP makes all transactions"; });
    }
  }

  void tie_block(std::uint32_t index, const Block& block) {
    Footprint footprint;
    footprint.add(code_, block);
    tie_footprint(index, footprint, line_of(index));
    if (block.is_barrier() || block.is_choice()) {
      if (condition_of(code_, flow_, index).reads_clock) {
        tie_everything(line_of(index) + (flow_.goes_anywhere(index) && block.is_choice()
                                             ? " tries blocks that are not known in advance"
                                             : " waits for something that changes with the clock"));
      }
    }
    if (block.is_choice()) {
      for (const std::uint32_t next : flow_.successors(index)) {
        if (code_.blocks[next].can_refuse())
          tie(index, next,
              [&] { return line_of(index) + " chooses among the blocks that it tries"; });
      }
    }
    if (block.verb == Verb::match) {
      const double* partner = code_.constant(block.target);
      if (partner == nullptr) return tie_everything(line_of(index) + " has a computed partner");
      tie(index, static_cast<std::uint32_t>(*partner) - 1,
          [&] { return line_of(index) + " and its partner wait for each other"; });
    }
    if (block.verb == Verb::generate && code_.dialect == Dialect::h && index + 1 < block_count_ &&
        code_.blocks[index + 1].can_refuse()) {
      tie(index, index + 1, [&] {
        return line_of(index) + " makes no transaction while the next block refuses its last";
      });
    }
  }

  void tie_controls() {
    for (std::size_t i = 0; i < code_.controls.size(); ++i) {
      const Control& control = code_.controls[i];
      if (control.action == Control::Action::redefine) continue;
      Footprint footprint;
      if (control.action == Control::Action::transput) {
        footprint.add(code_, code_.transputs[control.value]);
      } else {
        footprint.add(code_, control.value);
      }
      if (control.action == Control::Action::set) footprint.add(code_, control.target);
      tie_footprint(parts_.control(i), footprint,
                    "the statement on line " + std::to_string(control.line));
    }
  }

  void tie_qtables() {
    const std::vector<Entity>& queues = code_.entities[at(Kind::queue)];
    for (std::uint32_t i = 0; i < queues.size(); ++i) {
      for (const std::uint32_t table : queues[i].qtables) {
        tie(parts_.entity(Kind::queue, i), parts_.entity(Kind::table, table), [&] {
          return describe(Kind::table, table) + " records the waits in " + describe(Kind::queue, i);
        });
      }
    }
  }

  /// Not needed for the result, but apart they would trade two messages for every transaction.
  void tie_queues_to_their_servers() {
    for (std::uint32_t i = 0; i + 2 < block_count_; ++i) {
      const Block& queue = code_.blocks[i];
      const Block& depart = code_.blocks[i + 2];
      if (queue.verb != Verb::queue || !code_.blocks[i + 1].can_refuse() ||
          depart.verb != Verb::depart || depart.entity.index != queue.entity.index) {
        continue;
      }
      tie(i, i + 1, [&] {
        return describe(Kind::queue, queue.entity.index) + " measures the wait at " +
               line_of(i + 1);
      });
    }
  }

  /// PREEMPT and FUNAVAIL reach into the transaction that holds the facility, wherever that has got
  /// to.
  void tie_preempted_regions() {
    std::map<std::uint32_t, std::vector<std::uint32_t>> takers;  // by facility
    std::map<std::uint32_t, std::uint32_t> preempters;
    bool computed = false;
    Code::for_each_version(code_, [&](std::uint32_t index, const Block& block) {
      const bool takes = block.verb == Verb::seize || block.verb == Verb::preempt;
      if (!takes && block.verb != Verb::funavail) return;
      // One that FUNAVAIL sends elsewhere may keep its claim there.
      if (takes || block.target != none || block.alternate != none)
        takers[block.entity.index].push_back(index);
      if (block.verb != Verb::seize) preempters.try_emplace(block.entity.index, index);
      computed = computed || block.entity.index == none;
    });
    std::size_t steps = 0;
    for (const auto& [facility, preempter] : preempters) {
      std::vector<std::uint32_t> region;
      if (computed || steps > max_search_steps) {
        region.resize(block_count_);
        std::iota(region.begin(), region.end(), 0U);
      } else {
        region = flow_.reach(takers[facility], [&, held = facility](std::uint32_t index) {
          const Block& block = code_.blocks[index];
          const bool frees = block.verb == Verb::release || block.verb == Verb::return_;
          return !frees || block.entity.index != held || !code_.redefinitions.empty();
        });
      }
      for (const std::uint32_t index : region) {
        code_.blocks[index].interruptible = true;
        tie(preempter, index, [&, by = preempter] {
          return line_of(by) + " can interrupt a transaction anywhere in its hold";
        });
      }
      anchored_[sharing_.sets.find(preempter)] = true;
      steps += region.size();
      if (region.size() == block_count_) break;
    }
  }

  /// A block that uses no entity stays where the transaction already is, which costs no message. A
  /// GENERATE joins the first entity of its segment, unless other segments use that too.
  void host_free_blocks() {
    constexpr std::uint32_t several = none - 1;
    std::vector<std::uint32_t> segment_using(parts_.size(), none);
    std::uint32_t segment = 0;
    for (std::uint32_t i = 0; i < block_count_; ++i) {
      if (code_.blocks[i].verb == Verb::generate) segment = i;
      std::uint32_t& user = segment_using[sharing_.sets.find(i)];
      user = user == none || user == segment ? segment : several;
    }
    const auto is_free = [this](std::uint32_t block) {
      return !anchored_[sharing_.sets.find(block)];
    };
    const auto no_reason = [] { return std::string(); };
    for (std::uint32_t i = 0; i < block_count_; ++i) {
      if (code_.blocks[i].verb != Verb::generate || !is_free(i)) continue;
      std::uint32_t first = i + 1;
      while (first < block_count_ && is_free(first) && code_.blocks[first].verb != Verb::generate)
        ++first;
      if (first < block_count_ && code_.blocks[first].verb != Verb::generate &&
          segment_using[sharing_.sets.find(first)] == i) {
        tie(i, first, no_reason);
      }
      anchored_[sharing_.sets.find(i)] = true;
    }
    for (std::uint32_t i = 0; i < block_count_; ++i) {
      if (is_free(i) && i > 0) tie(i, i - 1, no_reason);
      if (is_free(i)) continue;
      for (const std::uint32_t next : flow_.successors(i)) {
        if (next > i && is_free(next)) tie(i, next, no_reason);
      }
    }
  }

  void tie_islands() {
    DisjointSets islands = islands_of(sharing_.sets, flow_, block_count_);
    std::size_t count = 0;
    for (std::uint32_t i = 0; i < block_count_; ++i) count += islands.find(i) == i ? 1U : 0U;
    if (count < ample_islands) return;
    for (std::uint32_t i = 0; i < block_count_; ++i) {
      tie(islands.find(i), i, [&] {
        return "the blocks from " + std::to_string(islands.find(i) + 1) + " on are one of " +
               std::to_string(count) + " independent parts, which is parallelism enough";
      });
    }
  }

  Code& code_;
  const Parts& parts_;
  Flow& flow_;
  Sharing sharing_;
  std::vector<bool> anchored_;  // by set: it holds something with a claim to an LP of its own
  std::uint32_t block_count_;
  std::array<bool, kind_count> kind_tied_{};
  bool creators_tied_ = false;
  bool all_tied_ = false;
};

}  // namespace

DisjointSets islands_of(DisjointSets sets, const Flow& flow, std::size_t blocks) {
  for (std::uint32_t i = 0; i < blocks; ++i) {
    for (const std::uint32_t next : flow.successors(i)) sets.unite(i, next);
  }
  return sets;
}

Sharing share_lps(Code& code, const Parts& parts, Flow& flow) {
  return TieFinder(code, parts, flow).find();
}

}  // namespace tidewarp::gpss::detail
