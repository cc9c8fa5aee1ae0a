#include "tools/app/run/job.hpp"

#include <fmt/format.h>

#include "tools/app/io/process.hpp"

namespace tidewarp::program {

Request request_for(const Options& options, std::optional<Time> end) {
  return {.options = options, .end = end, .interrupt = &interrupted()};
}

Experiment experiment_for(const app::Model& model, const app::Settings& settings,
                          const Request& request) {
  return [&](const Options& options, const Inspector& inspect) {
    Request trial = request;
    trial.options = options;
    trial.inspect = inspect;
    run_model(model, settings, trial);
  };
}

std::string hex_digest(std::uint64_t digest) { return fmt::format("{:016x}", digest); }

}  // namespace tidewarp::program
