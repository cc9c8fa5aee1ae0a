#include <fmt/format.h>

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
  using Kind = Parameter::Kind;
  const auto bytes = read_gpss_bytes(path);
  Model model{.name = path, .summary = "a GPSS program"};
  model.parameters = {{"start", Kind::integer, "0", 0, 1e15,
                       "the count of every START; by default, as in the file"},
                      {"mode",
                       Kind::choice,
                       "auto",
                       0,
                       0,
                       "auto is exact for GPSS/H, and else parallel",
                       {"auto", "exact", "parallel"}},
                      {"dialect",
                       Kind::choice,
                       "auto",
                       0,
                       0,
                       "auto guesses from the text",
                       {"auto", "h", "world"}}};
  constexpr double largest = std::numeric_limits<double>::max();
  for (const gpss::Constant& constant : constants_of(*bytes, path)) {
    model.parameters.push_back({constant.name,
                                Kind::real,
                                fmt::format("{}", constant.value),
                                -largest,
                                largest,
                                "defined by EQU",
                                {},
                                true});
  }
  const auto program = [bytes, path](const Settings& settings) {
    return compile_gpss(*bytes, path, overrides_of(settings));
  };
  model.run = [program](const Settings& settings, Host& host) {
    return run_gpss(program(settings), host);
  };
  model.explain = [program](const Settings& settings) { return program(settings).explain(); };
  return model;
}

}  // namespace tidewarp::models
