#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "tidewarp/gpss_report.hpp"

namespace tidewarp::gpss {
namespace {

using Row = std::vector<std::string>;

std::string decimals(double value, int places = 3) {
  std::array<char, 48> text{};
  const auto format =
      std::abs(value) < 1e18 ? std::chars_format::fixed : std::chars_format::scientific;
  return {text.data(),
          std::to_chars(text.data(), text.data() + text.size(), value, format, places).ptr};
}

std::string whole(std::int64_t value) { return std::to_string(value); }

std::size_t width_of(const std::string& text) {
  return static_cast<std::size_t>(
      std::ranges::count_if(text, [](char c) { return (c & 0xC0) != 0x80; }));
}

/// Columns of words are flush left, and the others flush right.
std::string columns(const std::vector<Row>& rows, std::initializer_list<std::size_t> words = {0}) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], std::min<std::size_t>(width_of(row[i]), 64));
  }
  std::string text = "\n";
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string gap(widths[i] - std::min(widths[i], width_of(row[i])), ' ');
      text += (i == 0 ? "" : "  ") +
              (std::ranges::find(words, i) != words.end() ? row[i] + gap : gap + row[i]);
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

template <class Item, class ToRow>
std::string section(const std::vector<Item>& items, Row heading, ToRow to_row,
                    std::initializer_list<std::size_t> words = {0}) {
  if (items.empty()) return {};
  std::vector<Row> rows{std::move(heading)};
  for (const Item& item : items) rows.push_back(to_row(item));
  return columns(rows, words);
}

/// Like the originals, it leaves out the empty classes.
std::string table_text(const StandardReport::Table& table) {
  std::string text = columns(
      {{"TABLE", "ENTRIES", "MEAN", "STD.DEV."},
       {table.name, whole(table.entries), decimals(table.mean), decimals(table.deviation)}});
  std::vector<Row> rows{{"", "ABOVE", "UP TO", "FREQUENCY", "CUM.%"}};
  std::int64_t so_far = 0;
  for (std::size_t i = 0; i < table.frequencies.size(); ++i) {
    if (table.frequencies[i] == 0) continue;
    so_far += table.frequencies[i];
    const double limit = table.first_limit + static_cast<double>(i) * table.width;
    rows.push_back(
        {"", i == 0 ? "-" : decimals(limit - table.width),
         i + 1 == table.frequencies.size() ? "-" : decimals(limit), whole(table.frequencies[i]),
         decimals(100 * static_cast<double>(so_far) / static_cast<double>(table.entries), 2)});
  }
  return so_far == 0 ? text : text + columns(rows).substr(1);
}

/// Only for those that have been unavailable.
template <class Item>
std::string outages_text(std::vector<Item> items, const char* heading) {
  std::erase_if(items, [](const Item& item) { return item.outage == StandardReport::Outage{}; });
  return section(items, {heading, "STATUS", "PERCENT AVAIL", "UTIL. AVAIL", "UTIL. UNAVL"},
                 [](const Item& item) {
                   const auto& [current, share, utilization] = item.outage;
                   const double otherwise =
                       share < 1 ? (item.utilization - share * utilization) / (1 - share) : 0;
                   return Row{item.name, current ? "UNAVL" : "AVAIL",
                              decimals(100 * (1 - share), 1), decimals(std::max(otherwise, 0.0)),
                              decimals(utilization)};
                 });
}

std::string values_text(const std::vector<StandardReport::Value>& values, const char* heading,
                        int places) {
  return section(values, {heading, "VALUE"},
                 [places](const auto& one) { return Row{one.name, decimals(one.value, places)}; });
}

}  // namespace

std::string to_text(const StandardReport& report) {
  std::string text = "RELATIVE CLOCK: " + decimals(report.relative_clock, 4) +
                     "   ABSOLUTE CLOCK: " + decimals(report.clock, 4) + "\n";
  if (report.count_left > 0)
    text += "Cut short, with " + whole(report.count_left) + " of the termination count to go.\n";
  std::int64_t number = 0;
  text +=
      section(report.blocks, {"LABEL", "LOC", "BLOCK TYPE", "ENTRY COUNT", "CURRENT COUNT"},
              [&number](const auto& b) {
                return Row{b.label, whole(++number), b.verb, whole(b.entries), whole(b.current)};
              },
              {0, 2});
  text += section(report.facilities,
                  {"FACILITY", "ENTRIES", "UTIL.", "AVE. TIME", "OWNER", "INTER", "DELAY"},
                  [](const auto& f) {
                    return Row{f.name,
                               whole(f.entries),
                               decimals(f.utilization),
                               decimals(f.average_time),
                               std::to_string(f.owner),
                               whole(f.interrupted),
                               whole(f.waiting)};
                  });
  text +=
      section(report.queues,
              {"QUEUE", "MAX", "CONT.", "ENTRY", "ENTRY(0)", "AVE.CONT.", "AVE.TIME", "AVE.(-0)"},
              [](const auto& q) {
                return Row{q.name,
                           whole(q.maximum),
                           whole(q.current),
                           whole(q.entries),
                           whole(q.zero_entries),
                           decimals(q.average_contents),
                           decimals(q.average_time),
                           decimals(q.average_nonzero_time)};
              });
  text += section(
      report.storages,
      {"STORAGE", "CAP.", "CONT.", "MAX.", "ENTRIES", "AVE.C.", "UTIL.", "AVE.TIME", "DELAY"},
      [](const auto& s) {
        return Row{s.name,
                   whole(s.capacity),
                   whole(s.current),
                   whole(s.maximum),
                   whole(s.entries),
                   decimals(s.average_contents),
                   decimals(s.utilization),
                   decimals(s.average_time),
                   whole(s.waiting)};
      });
  text += outages_text(report.facilities, "FACILITY") + outages_text(report.storages, "STORAGE");
  text +=
      section(report.user_chains, {"USER CHAIN", "SIZE", "MAX", "ENTRIES", "AVE.CONT.", "AVE.TIME"},
              [](const auto& c) {
                return Row{c.name,
                           whole(c.current),
                           whole(c.maximum),
                           whole(c.entries),
                           decimals(c.average_contents),
                           decimals(c.average_time)};
              });
  for (const StandardReport::Table& table : report.tables) text += table_text(table);
  return text + values_text(report.savevalues, "SAVEVALUE", 3) +
         section(report.texts, {"SAVEVALUE", "TEXT"},
                 [](const auto& one) { return Row{one.name, one.text}; }, {0, 1}) +
         values_text(report.logic_switches, "LOGICSWITCH", 0) +
         values_text(report.ampervariables, "VARIABLE", 3) +
         values_text(report.matrices, "MATRIX", 3) + values_text(report.groups, "GROUP", 0);
}

}  // namespace tidewarp::gpss
