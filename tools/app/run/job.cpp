#include "tools/app/run/job.hpp"

#include <fmt/format.h>

#include "tools/app/host/warnings.hpp"
#include "tools/app/io/process.hpp"

namespace tidewarp::program {

Request request_for(const Options& options, std::optional<Time> end) {
  return {.options = options, .end = end, .route{.interrupt = &interrupted()}};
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

void save_after(const std::function<void()>& work, const std::vector<app::Run::Save>& saves,
                const std::string& subfolder) {
  const auto save_all = [&] {
    for (const app::Run::Save& save : saves) save(subfolder);
  };
  try {
    work();
  } catch (...) {
    try {
      save_all();
    } catch (...) {
      warn(current_error());  // the first failure is the one to report
    }
    throw;
  }
  save_all();
}

std::uint64_t stable_hash(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325U;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3U;
  return hash;
}

std::string hex_digest(std::uint64_t digest) { return fmt::format("{:016x}", digest); }

}  // namespace tidewarp::program
