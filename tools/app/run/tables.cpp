#include "tools/app/run/tables.hpp"

#include <algorithm>

#include "tools/app/run/json.hpp"

namespace tidewarp::program {
namespace {

constexpr std::size_t most_records = 40;

std::string for_people(const Json& scalar) {
  if (scalar.is_number_float()) return pages::rounded(scalar.get<double>(), 5);
  if (scalar.is_number_integer() &&
      (scalar.is_number_unsigned() || scalar.get<std::int64_t>() > 0)) {
    return pages::grouped(scalar.get<std::uint64_t>());
  }
  return as_cell(scalar);
}

bool is_records(const Json& json) {
  return json.is_structured() && !json.empty() &&
         std::all_of(json.begin(), json.end(), [](const Json& item) { return item.is_object(); });
}

pages::Table records_table(const std::string& name, const Json& records) {
  pages::Table table{{name}};
  for (const auto& record : records.items()) {
    if (table.rows.size() == most_records) {
      table.rows.push_back(
          {"(" + std::to_string(records.size() - most_records) + " more in --json)"});
      break;
    }
    std::vector<std::string>& row = table.rows.emplace_back(1, record.key());
    for (const Scalar& field : scalars(record.value())) {
      const auto column = static_cast<std::size_t>(
          std::find(table.header.begin() + 1, table.header.end(), field.name) -
          table.header.begin());
      if (column == table.header.size()) table.header.push_back(field.name);
      row.resize(table.header.size());
      row[column] = for_people(field.value);
    }
  }
  return table;
}

}  // namespace

std::vector<pages::Page::Block> tables_of(const Json& object) {
  std::vector<pages::Page::Block> blocks;
  Json plain = Json::object();
  for (const auto& item : object.items()) {
    if (is_records(item.value())) {
      blocks.emplace_back(records_table(item.key(), item.value()));
    } else {
      plain[item.key()] = item.value();
    }
  }
  pages::Table table;
  for (const Scalar& field : scalars(plain)) {
    table.rows.push_back({field.name, for_people(field.value)});
  }
  if (!table.rows.empty()) blocks.insert(blocks.begin(), std::move(table));
  return blocks;
}

std::vector<pages::Page::Block> outcome_blocks(const Outcome& outcome) {
  if (!outcome.text.empty()) return {pages::Verbatim{outcome.text}};
  std::vector<pages::Page::Block> blocks = tables_of(outcome.results);
  for (pages::Page::Block& block : tables_of(outcome.details)) blocks.push_back(std::move(block));
  return blocks;
}

}  // namespace tidewarp::program
