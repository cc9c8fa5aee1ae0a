#pragma once

#include "tidewarp/app/parameters.hpp"
#include "tools/app/cli/syntax.hpp"
#include "tools/app/io/process.hpp"
#include "tools/app/report/page.hpp"

namespace tidewarp::program {

/// `tidewarp study`.
Command::Action declare_study(Syntax syntax);

struct StudyCommand {
  std::string name;
  app::Assignments assignments{};
  std::uint64_t seed = 1;
  /// Of the Tugboat study.
  std::size_t replications = 10;
  bool markdown = false;
  std::string report_path{};
};

// Each adds its tables and charts to the page as they are ready, and throws `pages::Interrupted`
// after Ctrl-C.

/// Kim, Kim and Park's study of the Colombian Health Care System.
void study_chcs(const StudyCommand& command, pages::Page& page, StatusLine& status);
/// Yoon's three tables.
void study_tugboat(const StudyCommand& command, pages::Page& page, StatusLine& status);

/// Throws `InputError` if the user set one of the parameters that a study varies.
void reserve_parameters(const StudyCommand& command, const std::vector<std::string>& names);

}  // namespace tidewarp::program
