#include "models/devs/common.hpp"

#include <fmt/core.h>

namespace tidewarp::models {

void limit_atomics(double atomics, std::string_view settings) {
  if (atomics > max_atomics) {
    throw InputError(
        fmt::format("{} give {:.0f} atomics; the limit is {}", settings, atomics, max_atomics));
  }
}

void require_end(const Run& run, std::string_view model) {
  if (run.end() == never) {
    throw InputError(fmt::format("{} never runs out of events: give it a finite end time", model));
  }
}

}  // namespace tidewarp::models
