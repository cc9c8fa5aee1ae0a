#include "station.hpp"

#include <algorithm>
#include <limits>

namespace tidewarp::gpss::detail {
namespace {

constexpr std::size_t max_made_entities = 100'000;
constexpr std::int64_t unlimited_capacity = std::numeric_limits<std::int32_t>::max();
constexpr std::array<Kind, 4> level_kinds{Kind::facility, Kind::storage, Kind::queue, Kind::chain};
constexpr Turn first_turn{std::numeric_limits<std::int32_t>::min()};

}  // namespace

Station::Station(const Shared* shared_state, std::uint32_t index, std::uint64_t seed)
    : shared(shared_state),
      self(index),
      creator(layout().creator),
      has_conditions(!layout().conditions.empty()),
      integrates(!code().integrals.empty()),
      blocks(layout().blocks.size()),
      numbered_streams(seed) {
  for (std::size_t kind = 0; kind < at(Kind::ampervariable); ++kind) {
    for (const std::uint32_t entity : layout().entities[kind]) {
      add_entity(static_cast<Kind>(kind), code().entities[kind][entity].number);
    }
  }
  for (const std::uint32_t entity : layout().entities[at(Kind::ampervariable)]) {
    const Ampervariable& variable = code().ampervariables[entity];
    if (variable.written) values.resize(variable.offset + variable.size);
  }
  reseed(seed);
}

void Station::add_entity(Kind kind, std::int64_t number) {
  if (kind == Kind::table) {
    tables.emplace_back();
  } else if (kind == Kind::savevalue || kind == Kind::logic_switch) {
    cells(kind).push_back({number});
  } else {
    const bool unlimited = kind == Kind::storage && code().dialect == Dialect::h;
    levels(kind).push_back({.number = number,
                            .capacity = unlimited                ? unlimited_capacity
                                        : kind == Kind::facility ? 1
                                                                 : 0,
                            .since = reset_time});
  }
}

std::uint32_t Station::index_of(Kind kind, std::int64_t number) {
  const auto& known = code().by_number[at(kind)];
  if (const auto found = known.find(number); found != known.end()) return found->second;
  if (const auto found = made_entities.find({kind, number}); found != made_entities.end())
    return found->second;
  if (!has_state(kind) || kind == Kind::table ||
      (kind == Kind::storage && code().dialect == Dialect::world)) {
    throw Failure(name_of(kind) + " " + std::to_string(number) + " is not defined");
  }
  if (made_entities.size() == max_made_entities) {
    throw Failure("computed numbers have made more than the limit of " +
                  std::to_string(max_made_entities) + " entities");
  }
  const bool is_cell = kind == Kind::savevalue || kind == Kind::logic_switch;
  const auto index = static_cast<std::uint32_t>(is_cell ? cells(kind).size() : levels(kind).size());
  add_entity(kind, number);
  return made_entities[{kind, number}] = index;
}

Table& Station::table_at(std::uint32_t index, Time now) {
  Table& found = table(index);
  found.catch_up(code().table(index), now);
  return found;
}

std::string Station::describe(Kind kind, std::uint32_t index) {
  const bool known = index < code().entities[at(kind)].size();
  return name_of(kind) + " " +
         (known ? code().entity(kind, index).name : std::to_string(level(kind, index).number));
}

Station::Lines::const_iterator Station::first_from(const Spot& spot) const {
  const auto first = lines.lower_bound({spot, first_turn});
  const bool inside = first != lines.end() && first->first.spot.line == spot.line &&
                      first->first.spot.index == spot.index;
  return inside ? first : lines.end();
}

Station::Lines::const_iterator Station::first_in_line(Line line, std::uint32_t index) const {
  return first_from({line, index, -never});
}

Station::Lines::const_iterator Station::first_in_group(const Spot& spot) const {
  const auto first = first_from(spot);
  return first != lines.end() && first->first.spot.group == spot.group ? first : lines.end();
}

Station::Lines::const_iterator Station::first_of_next_group(Spot spot) const {
  spot.group = std::nextafter(spot.group, never);
  return first_from(spot);
}

void Station::set_capacity(std::uint32_t storage, double capacity) {
  Level& state = level(Kind::storage, storage);
  const auto least = static_cast<double>(std::max<std::int64_t>(state.contents, 1));
  if (capacity < least || capacity > 1e15) {
    throw Failure(describe(Kind::storage, storage) + " needs a capacity from " + show(least) +
                  " to 1e15, not " + show(capacity));
  }
  state.capacity = static_cast<std::int64_t>(capacity);
}

void Station::move_stream(std::uint32_t stream, double value) {
  if (value < 0 || value > 1e15)
    throw Failure("RMULT needs a number from 0 to 1e15, not " + show(value));
  const auto number = static_cast<std::uint64_t>(value);
  numbered_streams.move_to(stream, code().dialect == Dialect::h ? number : Random(number)());
}

void Station::reseed(std::uint64_t seed) {
  // Odd streams, so that no block shares one with an LP's control statements.
  for (std::size_t slot = 0; slot < blocks.size(); ++slot) {
    blocks[slot].stream = Random(seed, 2 * std::uint64_t{layout().blocks[slot]} + 1);
  }
  control_stream = Random(seed, 2 * std::uint64_t{self});
}

bool Station::spares(const std::vector<Ref>& spared, Kind kind, std::size_t slot) const {
  const std::vector<std::uint32_t>& named = layout().entities[at(kind)];
  return slot < named.size() && is_spared(spared, kind, named[slot]);
}

void Station::reset_statistics(Time now, const std::vector<Ref>& spared) {
  reset_time = now;
  for (const Kind kind : level_kinds) {
    for (std::size_t slot = 0; slot < levels(kind).size(); ++slot) {
      if (!spares(spared, kind, slot)) levels(kind)[slot].reset(now);
    }
  }
  for (std::size_t slot = 0; slot < tables.size(); ++slot) {
    if (spares(spared, Kind::table, slot)) continue;
    Table& one = table_at(layout().entities[at(Kind::table)][slot], now);
    one = {.previous = one.previous, .intervals = one.intervals, .arrivals = one.arrivals};
  }
}

void Station::clear(bool keep_values, const std::vector<Ref>& spared) {
  for (const Kind kind : level_kinds) {
    for (Level& one : levels(kind)) one = {.number = one.number, .capacity = one.capacity};
  }
  for (const Kind kind : {Kind::savevalue, Kind::logic_switch}) {
    for (std::size_t slot = 0; slot < cells(kind).size() && !keep_values; ++slot) {
      if (!spares(spared, kind, slot)) cells(kind)[slot].value = 0;
    }
  }
  for (Table& one : tables) one = {};
  for (BlockState& block : blocks) block = {.stream = block.stream};
  count_left = population = last_order = 0;
  transactions_made = 0;
  reset_time = 0;
  last_due = {-1, -1};
  lines.clear();
  tallies.clear();
}

}  // namespace tidewarp::gpss::detail
