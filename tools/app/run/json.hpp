#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tidewarp/scaling.hpp"
#include "tools/app/host/host.hpp"
#include "tools/app/report/run_record.hpp"

namespace tidewarp::program {

// Scripts are written against the names in these objects: add to them, and rename nothing.

Json settings_json(const app::Settings& settings);
/// The scalar fields of `kernel`, which are also columns of a sweep.
Json kernel_json(const Report& report);
Json workers_json(const Report& report);
Json diagnosis_json(const pages::RunRecord& run, const std::optional<Scaling>& scaling);
Json scaling_json(const Scaling& scaling);

/// Bytes that are not UTF-8, as in a file's name, become U+FFFD.
std::string dumped(const Json& json, int indent = -1);
void print_json(const Json& json);

struct Scalar {
  /// The path to it, such as `levels.0.mean_wait`.
  std::string name;
  Json value;
};

/// Everything in `json` that is not an object or a list.
std::vector<Scalar> scalars(const Json& json);

/// A string as it is, null as nothing, and a number to its last digit.
std::string as_cell(const Json& scalar);

}  // namespace tidewarp::program
