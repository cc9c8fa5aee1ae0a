#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <limits>
#include <memory>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

#include "models/gpss/gpss_models.hpp"
#include "models/gpss/gpss_outcome.hpp"

namespace tidewarp::models {
namespace {

constexpr std::size_t own_parameters = 4;  // those before the program's constants

std::string folder_of(const std::string& path) {
  const std::string parent = std::filesystem::path(path).parent_path();
  return parent.empty() ? "." : parent;
}

/// The guessed dialect may be wrong, and `dialect` can only be set once the parameters are known.
/// So can `folder`, in which a missing INCLUDE may yet be found.
std::vector<gpss::Constant> constants_of(const std::string& bytes, const std::string& path) {
  gpss::Overrides overrides{.mode = gpss::Mode::exact, .folder = folder_of(path)};
  try {
    return gpss::Program(bytes, path, overrides).constants();
  } catch (const gpss::SourceError& error) {
    for (const gpss::Diagnostic& one : error.errors()) {
      if (one.message.starts_with("INCLUDE: cannot read")) return {};
    }
    for (const gpss::Dialect dialect : {gpss::Dialect::h, gpss::Dialect::world}) {
      overrides.dialect = dialect;
      try {
        return gpss::Program(bytes, path, overrides).constants();
      } catch (const gpss::SourceError&) {
        continue;
      }
    }
    throw InputError(error.what());
  }
}

/// It is read once, so that every run gets the same answers.
std::string standard_input() {
  if (::isatty(STDIN_FILENO) != 0) {
    throw std::runtime_error(
        "the program asks for input; pipe in the answers, one a line, or give them with < FILE");
  }
  static const std::string text = [] {
    constexpr std::size_t past_the_limit = std::size_t{17} << 20;
    std::string bytes(past_the_limit, '\0');
    bytes.resize(std::fread(bytes.data(), 1, bytes.size(), stdin));
    return bytes;
  }();
  return text;
}

gpss::Overrides overrides_of(const Settings& settings, const std::string& path) {
  gpss::Overrides overrides{.folder = settings.text("folder")};
  if (overrides.folder.empty()) overrides.folder = folder_of(path);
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

}  // namespace

std::string read_gpss_file(const std::string& path) {
  try {
    return gpss::read_file(path);
  } catch (const gpss::SourceError& error) {
    throw InputError(error.what());
  }
}

Model gpss_file_model(const std::string& path, std::string content) {
  const auto bytes = std::make_shared<const std::string>(std::move(content));
  Model model{.name = path, .summary = "a GPSS program"};
  model.parameters = {
      app::integer("start", 0, 0, 1e15, "the count of every START; by default, as in the file"),
      app::choice("mode", "auto", {"auto", "exact", "parallel"},
                  "auto is exact for GPSS/H, and else parallel"),
      app::choice("dialect", "auto", {"auto", "h", "world"}, "auto guesses from the text"),
      app::text("folder", "", "where the program reads and writes; by default, its own")};
  constexpr double largest = std::numeric_limits<double>::max();
  for (const gpss::Constant& constant : constants_of(*bytes, path)) {
    model.parameters.push_back(
        app::real(constant.name, constant.value, -largest, largest, "defined by EQU"));
    model.parameters.back().any_case = true;
  }
  const auto program = [bytes, path](const Settings& settings) {
    return compile_gpss(*bytes, path, overrides_of(settings, path));
  };
  model.run = [program](const Settings& settings, Run& run) {
    return run_gpss(program(settings), run, standard_input);
  };
  model.explain = [program](const Settings& settings) { return program(settings).explain(); };
  return model;
}

}  // namespace tidewarp::models
