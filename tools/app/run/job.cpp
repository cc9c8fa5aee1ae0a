#include "tools/app/run/job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "models/catalog.hpp"
#include "models/gpss/gpss_models.hpp"
#include "tools/app/io/process.hpp"
#include "tools/app/run/json.hpp"

namespace tidewarp::program {

std::string model_file(const std::string& source) {
  if (std::ranges::count(models::catalog(), source, &models::Model::name) > 0) return "";
  std::error_code ignored;
  const bool like_a_path = source.find_first_of("./") != std::string::npos;
  return like_a_path || std::filesystem::is_regular_file(source, ignored) ? source : "";
}

models::Model load_model(const std::string& source) {
  return model_file(source).empty() ? models::find_model(source) : models::gpss_file_model(source);
}

models::Request request_for(const Options& options, std::optional<Time> end) {
  return {.options = options, .end = end, .interrupt = &interrupted()};
}

Experiment experiment_for(const models::Model& model, const models::Settings& settings,
                          const models::Request& request) {
  return [&](const Options& options, const Inspector& inspect) {
    models::Request trial = request;
    trial.options = options;
    trial.inspect = inspect;
    models::run_model(model, settings, trial);
  };
}

Verdict verify(const models::Model& model, const models::Settings& settings,
               models::Request request, const models::Result& result) {
  if (was_interrupted(result)) return {};
  request.options = {.threads = 1, .seed = request.options.seed};
  const models::Result expected = models::run_model(model, settings, request);
  if (was_interrupted(expected)) return {};

  const auto comparable = [](const models::Result& run) {
    return scalars({{"committed_events", run.report.committed_events},
                    {"digest", hex_digest(run.digest)},
                    {"results", run.outcome.results}});
  };
  const auto ours = comparable(result);
  const auto theirs = comparable(expected);
  const auto [a, b] = std::ranges::mismatch(ours, theirs, [](const Scalar& x, const Scalar& y) {
    return x.name == y.name && as_cell(x.value) == as_cell(y.value);
  });
  if (a == ours.end() && b == theirs.end()) return {true};
  const auto describe = [](auto at, const auto& all) {
    return at == all.end() ? "nothing more" : at->name + " = " + as_cell(at->value);
  };
  return {true, fmt::format("verification failed: this run gave {}, the sequential engine {}; "
                            "--check finds state that is kept outside an LP",
                            describe(a, ours), describe(b, theirs))};
}

std::string hex_digest(std::uint64_t digest) { return fmt::format("{:016x}", digest); }

std::string current_error() {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return "out of memory; make the model smaller, or lower --max-memory";
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "the model threw something that is not a std::exception";
  }
}

}  // namespace tidewarp::program
