#include "support.hpp"

#include <algorithm>
#include <stdexcept>

#include "tests/refusal.hpp"
#include "tidewarp/run_error.hpp"

namespace tidewarp::gpss {

void PrintTo(const StandardReport& report, std::ostream* out) { *out << '\n' << to_text(report); }

}  // namespace tidewarp::gpss

namespace tidewarp::test {
namespace {

Numbers block_counts(const StandardReport& report, std::int64_t StandardReport::Block::* count) {
  Numbers counts;
  for (const auto& block : report.blocks) counts.push_back(static_cast<double>(block.*count));
  return counts;
}

}  // namespace

std::string program_file(const std::string& name) {
  return gpss::read_file(TIDEWARP_GPSS_PROGRAMS "/" + name);
}

std::vector<StandardReport> reports_of(std::string_view text, const gpss::Overrides& overrides) {
  return gpss::Program(text, "test.gps", overrides).run({.threads = 1}).reports;
}

StandardReport last_report(std::string_view text, const gpss::Overrides& overrides) {
  return reports_of(text, overrides).back();
}

std::vector<StandardReport> without_owners(std::vector<StandardReport> reports) {
  for (StandardReport& report : reports) {
    for (auto& facility : report.facilities) facility.owner = facility.owner == 0 ? 0 : 1;
  }
  return reports;
}

StandardReport in_both_modes(std::string_view text) {
  const auto exact = reports_of(text, {.mode = gpss::Mode::exact});
  EXPECT_EQ(without_owners(reports_of(text, {.mode = gpss::Mode::parallel})),
            without_owners(exact));
  return exact.back();
}

Numbers saved(const StandardReport& report, std::initializer_list<std::string_view> names) {
  Numbers values;
  for (const std::string_view name : names) {
    const auto found = std::ranges::find(report.savevalues, name, &StandardReport::Value::name);
    if (found == report.savevalues.end()) {
      throw std::out_of_range("no savevalue " + std::string(name));
    }
    values.push_back(found->value);
  }
  return values;
}

Numbers entry_counts(const StandardReport& report) {
  return block_counts(report, &StandardReport::Block::entries);
}

Numbers current_counts(const StandardReport& report) {
  return block_counts(report, &StandardReport::Block::current);
}

testing::AssertionResult is_refused(std::string_view text,
                                    std::initializer_list<std::string_view> parts,
                                    const gpss::Overrides& overrides) {
  return refuses<gpss::SourceError>([&] { reports_of(text, overrides); }, parts);
}

testing::AssertionResult fails(std::string_view text, std::initializer_list<std::string_view> parts,
                               const gpss::Overrides& overrides) {
  return refuses<RunError>([&] { reports_of(text, overrides); }, parts);
}

std::string repeated(std::string_view text, std::size_t times) {
  std::string whole;
  while (times-- > 0) whole += text;
  return whole;
}

}  // namespace tidewarp::test
