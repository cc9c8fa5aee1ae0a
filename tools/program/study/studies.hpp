#pragma once

#include "tools/app/commands.hpp"
#include "tools/app/io/process.hpp"
#include "tools/app/report/page.hpp"

namespace tidewarp::program {

// Each adds its tables and charts to the page as they are ready, and throws `pages::Interrupted`
// after Ctrl-C.

/// Kim, Kim and Park's study of the Colombian Health Care System.
void study_chcs(const StudyCommand& command, pages::Page& page, StatusLine& status);
/// Yoon's three tables.
void study_tugboat(const StudyCommand& command, pages::Page& page, StatusLine& status);

/// Throws `InputError` if the user set one of the parameters that a study varies.
void reserve_parameters(const StudyCommand& command, const std::vector<std::string>& names);

}  // namespace tidewarp::program
