#include "models/devs/common.hpp"

#include <fmt/core.h>

#include <array>

namespace tidewarp::models {

void limit_atomics(double atomics, std::string_view settings) {
  if (atomics > max_atomics) {
    throw InputError(
        fmt::format("{} give {:.0f} atomics; the limit is {}", settings, atomics, max_atomics));
  }
}

void trace_to_host(devs::Model& model, Host& host) {
  if (!host.tracing()) return;
  model.trace([&host](const devs::Record& record) {
    if (record.kind != devs::Record::Kind::port) {
      constexpr std::array kinds{"initial", "internal", "external", "confluent"};
      host.trace({record.time, record.path, "transition",
                  kinds.at(static_cast<std::size_t>(record.kind))});
    }
    for (const devs::Variable& variable : record.variables) {
      host.trace({record.time, record.path, variable.name, variable.value});
    }
  });
}

void require_end(const Host& host, std::string_view model) {
  if (host.end() == never) {
    throw InputError(fmt::format("{} never runs out of events: give it a finite end time", model));
  }
}

}  // namespace tidewarp::models
