#pragma once

#include <vector>

#include "tools/app/host/host.hpp"
#include "tools/app/report/page.hpp"

namespace tidewarp::program {

/// A JSON object for people: its plain fields as one table, and each list of records as another.
std::vector<pages::Page::Block> tables_of(const Json& object);

/// A model's own text, or else tables of its results and details.
std::vector<pages::Page::Block> outcome_blocks(const Outcome& outcome);

}  // namespace tidewarp::program
