#include <limits>
#include <memory>

#include "models/gpss/gpss_models.hpp"
#include "models/gpss/gpss_outcome.hpp"

namespace tidewarp::models {
namespace {

constexpr std::size_t own_parameters = 3;  // those before the program's constants

/// The guessed dialect may be wrong, and `dialect` can only be set once the parameters are known.
std::vector<gpss::Constant> constants_of(const std::string& bytes, const std::string& path) {
  try {
    return compile_gpss(bytes, path, {.mode = gpss::Mode::exact}).constants();
  } catch (const InputError&) {
    for (const gpss::Dialect dialect : {gpss::Dialect::h, gpss::Dialect::world}) {
      try {
        return compile_gpss(bytes, path, {.dialect = dialect, .mode = gpss::Mode::exact})
            .constants();
      } catch (const InputError&) {
        continue;
      }
    }
    throw;
  }
}

gpss::Overrides overrides_of(const Settings& settings) {
  gpss::Overrides overrides;
  if (settings.given("start")) overrides.start = settings.integer("start");
  if (const std::string& mode = settings.choice("mode"); mode != "auto") {
    overrides.mode = mode == "exact" ? gpss::Mode::exact : gpss::Mode::parallel;
  }
  if (const std::string& dialect = settings.choice("dialect"); dialect != "auto") {
    overrides.dialect = dialect == "h" ? gpss::Dialect::h : gpss::Dialect::world;
  }
  for (std::size_t i = own_parameters; i < settings.entries().size(); ++i) {
    const Settings::Entry& entry = settings.entries()[i];
    if (entry.given) overrides.constants.push_back({entry.name, std::get<double>(entry.value)});
  }
  return overrides;
}

std::shared_ptr<const std::string> read_gpss_bytes(const std::string& path) {
  try {
    return std::make_shared<const std::string>(gpss::read_file(path));
  } catch (const gpss::SourceError& error) {
    throw InputError(error.what());
  }
}

}  // namespace

Model gpss_file_model(const std::string& path) {
  const auto bytes = read_gpss_bytes(path);
  Model model{.name = path, .summary = "a GPSS program"};
  model.parameters = {
      app::integer("start", 0, 0, 1e15, "the count of every START; by default, as in the file"),
      app::choice("mode", "auto", {"auto", "exact", "parallel"},
                  "auto is exact for GPSS/H, and else parallel"),
      app::choice("dialect", "auto", {"auto", "h", "world"}, "auto guesses from the text")};
  constexpr double largest = std::numeric_limits<double>::max();
  for (const gpss::Constant& constant : constants_of(*bytes, path)) {
    model.parameters.push_back(
        app::real(constant.name, constant.value, -largest, largest, "defined by EQU"));
    model.parameters.back().any_case = true;
  }
  const auto program = [bytes, path](const Settings& settings) {
    return compile_gpss(*bytes, path, overrides_of(settings));
  };
  model.run = [program](const Settings& settings, Run& run) {
    return run_gpss(program(settings), run);
  };
  model.explain = [program](const Settings& settings) { return program(settings).explain(); };
  return model;
}

}  // namespace tidewarp::models
