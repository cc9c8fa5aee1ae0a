#pragma once

#include <gtest/gtest.h>

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "tidewarp/gpss.hpp"

namespace tidewarp::gpss {

void PrintTo(const StandardReport& report, std::ostream* out);

}  // namespace tidewarp::gpss

namespace tidewarp::test {

using gpss::StandardReport;
using Numbers = std::vector<double>;

/// The bytes of a file in `programs/`.
std::string program_file(const std::string& name);

/// The reports of a sequential run.
std::vector<StandardReport> reports_of(std::string_view text,
                                       const gpss::Overrides& overrides = {});
StandardReport last_report(std::string_view text, const gpss::Overrides& overrides = {});

/// The last report of a program that has no randomness and no ties between LPs. It fails the test
/// unless both modes give it.
StandardReport in_both_modes(std::string_view text);

/// The two modes number transactions differently.
std::vector<StandardReport> without_owners(std::vector<StandardReport> reports);

/// The savevalues with these names.
Numbers saved(const StandardReport& report, std::initializer_list<std::string_view> names);
Numbers entry_counts(const StandardReport& report);
Numbers current_counts(const StandardReport& report);

/// Whether compiling and running ends in a `SourceError`, or a `RunError`, that says all `parts`.
testing::AssertionResult is_refused(std::string_view text,
                                    std::initializer_list<std::string_view> parts,
                                    const gpss::Overrides& overrides = {});
testing::AssertionResult fails(std::string_view text, std::initializer_list<std::string_view> parts,
                               const gpss::Overrides& overrides = {});

std::string repeated(std::string_view text, std::size_t times);

}  // namespace tidewarp::test
