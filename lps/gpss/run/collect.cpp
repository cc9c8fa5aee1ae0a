#include "collect.hpp"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>

#include "groups.hpp"

namespace tidewarp::gpss::detail {
namespace {

class Collector {
 public:
  Collector(std::span<Station* const> stations, Time now)
      : stations_(stations), shared_(*stations.front()->shared), code_(*shared_.code), now_(now) {}

  StandardReport collect() && {
    report_.clock = now_;
    report_.relative_clock = now_ - stations_.front()->reset_time;
    report_.count_left = std::max<std::int64_t>(stations_[code_.counter_home]->count_left, 0);
    add_blocks();
    add_levels();
    add_tables();
    add_cells(Kind::savevalue, report_.savevalues);
    add_cells(Kind::logic_switch, report_.logic_switches);
    add_ampervariables();
    each_entity(Kind::group, [&](const std::string& name, Station& station, std::uint32_t index) {
      const Groups groups(station);
      report_.groups.push_back({name, static_cast<double>(groups.size(Line::member, index) +
                                                          groups.size(Line::number, index))});
    });
    return std::move(report_);
  }

 private:
  /// Calls `visit(name, station, index)` for the entities of a kind, in the order of their numbers.
  template <class Visit>
  void each_entity(Kind kind, Visit visit) const {
    std::map<std::int64_t, std::tuple<std::string, Station*, std::uint32_t>> found;
    for (const auto& [number, index] : code_.by_number[at(kind)]) {
      const Entity& entity = code_.entity(kind, index);
      found[number] = {entity.name, stations_[entity.home], index};
    }
    for (Station* station : stations_) {
      for (const auto& [key, index] : station->made_entities) {
        if (key.first == kind) found[key.second] = {std::to_string(key.second), station, index};
      }
    }
    for (const auto& [number, entity] : found) {
      const auto& [name, station, index] = entity;
      visit(name, *station, index);
    }
  }

  void add_blocks() {
    for (std::size_t i = 0; i < code_.blocks.size(); ++i) {
      const Block& block = shared_.blocks[i];
      const BlockState& state = stations_[block.home]->blocks[block.slot];
      report_.blocks.push_back({code_.labels[i], std::string(name_of(block.verb)), block.line,
                                state.entries, state.current});
    }
    for (const Station* station : stations_) {
      for (const auto& [place, transaction] : station->lines) {
        // A woken one is still waiting, until its next try succeeds.
        const Spot& spot = place.spot.line == Line::ready ? transaction.woken_from : place.spot;
        ++waiting_[{spot.line == Line::pending ? Line::facility : spot.line, spot.index}];
        if (transaction.current != none &&
            code_.blocks[transaction.current].home != station->self) {
          ++report_.blocks[transaction.current].current;
        }
      }
    }
  }

  StandardReport::Contents contents_of(const std::string& name, const Level& level) const {
    return {name,
            level.entries,
            level.contents,
            level.maximum,
            level.average_contents(now_),
            level.average_time(now_)};
  }

  void add_levels() {
    each_entity(
        Kind::facility, [&](const std::string& name, Station& station, std::uint32_t index) {
          const Level& level = station.level(Kind::facility, index);
          report_.facilities.push_back({name, level.entries, level.utilization(now_),
                                        level.average_time(now_), level.owner,
                                        waiting_[{Line::facility, index}],
                                        waiting_[{Line::interrupted, index}], level.outage(now_)});
        });
    each_entity(Kind::storage, [&](const std::string& name, Station& station, std::uint32_t index) {
      const Level& level = station.level(Kind::storage, index);
      report_.storages.push_back({contents_of(name, level), level.capacity, level.utilization(now_),
                                  waiting_[{Line::storage, index}], level.outage(now_)});
    });
    each_entity(Kind::queue, [&](const std::string& name, Station& station, std::uint32_t index) {
      const Level& level = station.level(Kind::queue, index);
      report_.queues.push_back(
          {contents_of(name, level), level.zero_entries, level.average_nonzero_time(now_)});
    });
    each_entity(Kind::chain, [&](const std::string& name, Station& station, std::uint32_t index) {
      report_.user_chains.push_back(contents_of(name, station.level(Kind::chain, index)));
    });
  }

  void add_tables() {
    each_entity(Kind::table, [&](const std::string& name, Station& station, std::uint32_t index) {
      const TableLayout& layout = code_.tables[code_.entity(Kind::table, index).definition];
      Table table = station.table(index);
      table.catch_up(layout, now_);
      report_.tables.push_back({name, table.entries, table.mean, table.deviation(),
                                layout.first_limit, layout.width, table.frequencies});
      report_.tables.back().frequencies.resize(layout.classes);
    });
  }

  void add_cells(Kind kind, std::vector<StandardReport::Value>& values) {
    each_entity(kind, [&](const std::string& name, Station& station, std::uint32_t index) {
      const double value = station.cell(kind, index).value;
      const std::string* text = station.texts.text_at(value);
      text != nullptr ? report_.texts.push_back({name, *text}) : values.push_back({name, value});
    });
  }

  void add_ampervariables() {
    for (std::uint32_t i = 0; i < code_.ampervariables.size(); ++i) {
      const Ampervariable& variable = code_.ampervariables[i];
      if (variable.hidden || variable.characters > 0) continue;
      const Entity& entity = code_.entity(Kind::ampervariable, i);
      const std::vector<double>& values =
          variable.written ? stations_[entity.home]->values : shared_.values;
      for (std::size_t element = 0; element < variable.size; ++element) {
        const std::size_t columns = variable.columns;
        const std::string place = columns == 0 ? std::to_string(element + 1)
                                               : std::to_string(element / columns + 1) + "," +
                                                     std::to_string(element % columns + 1);
        (columns == 0 ? report_.ampervariables : report_.matrices)
            .push_back({variable.is_array ? entity.name + "(" + place + ")" : entity.name,
                        values[variable.offset + element]});
      }
    }
  }

  std::span<Station* const> stations_;
  const Shared& shared_;
  const Code& code_;
  Time now_;
  std::map<std::pair<Line, std::uint32_t>, std::int64_t> waiting_;
  StandardReport report_;
};

}  // namespace

StandardReport collect_report(std::span<Station* const> stations, Time now) {
  return Collector(stations, now).collect();
}

bool ended_in_a_tie(std::span<Station* const> stations, Time now, Time next_event) {
  const Code& code = stations.front()->code();
  if (now == 0 || (code.dialect == Dialect::h && code.mode == Mode::exact)) return false;
  bool has_priority = false;  // the segment in hand
  for (const Block& block : code.blocks) {
    if (block.verb == Verb::generate) has_priority = block.operand[4] != none;
    if (block.verb == Verb::terminate && block.operand[0] != none && has_priority) return false;
  }
  std::ptrdiff_t due = 0;
  bool ready = false;
  for (const Station* station : stations) {
    due += std::ranges::count(station->last_due, now);
    ready = ready || station->first_in_line(Line::ready, 0) != station->lines.end();
  }
  // The event of one who is ready follows from an earlier one, and is no tie.
  return due > 1 || (next_event == now && !ready);
}

std::string describe_waiters(std::span<Station* const> stations) {
  constexpr std::size_t most_shown = 8;
  const Code& code = stations.front()->code();
  std::map<std::uint32_t, std::pair<std::uint64_t, std::size_t>>
      by_block;  // the first, and how many
  for (const Station* station : stations) {
    for (const auto& [place, transaction] : station->lines) {
      const Line line = place.spot.line;
      if (line == Line::interrupted) continue;
      const bool refused = line == Line::facility || line == Line::pending || line == Line::storage;
      const std::uint32_t block = refused                   ? transaction.next
                                  : line == Line::condition ? place.spot.index
                                                            : transaction.current;
      ++by_block.try_emplace(block, transaction.id, 0).first->second.second;
    }
  }
  if (by_block.empty()) return "every transaction has ended, and no GENERATE makes more";
  std::string text;
  std::size_t shown = 0;
  for (const auto& [block, waiters] : by_block) {
    if (shown == most_shown) return text + "; and others elsewhere";
    text += (shown++ == 0 ? "transaction " : "; transaction ") + std::to_string(waiters.first) +
            (waiters.second == 1 ? " waits"
                                 : " and " + std::to_string(waiters.second - 1) + " more wait") +
            " at " + code.describe_block(block) + " on line " +
            std::to_string(code.blocks[block].line);
  }
  return text;
}

}  // namespace tidewarp::gpss::detail
