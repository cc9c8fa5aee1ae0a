#include <fmt/format.h>

#include <array>
#include <limits>

#include "tools/app/io/csv.hpp"
#include "tools/app/io/files.hpp"
#include "tools/app/io/process.hpp"
#include "tools/app/report/page.hpp"
#include "tools/app/run/job.hpp"
#include "tools/app/run/json.hpp"

namespace tidewarp::program {
namespace {

using Kind = app::Parameter::Kind;

/// 1e9, and not a row of zeros to count.
std::string bound_text(double bound) {
  std::string text = fmt::format("{:g}", bound);
  if (as_number(text) != bound) return pages::exact(bound);
  if (const std::size_t e = text.find("e+"); e != std::string::npos) {
    text.erase(e + 1, text[e + 2] == '0' ? 2 : 1);
  }
  return text;
}

std::string allowed_values(const app::Parameter& parameter) {
  if (parameter.kind == Kind::choice) return fmt::format("{}", fmt::join(parameter.choices, "|"));
  if (parameter.kind == Kind::text) return "any text";
  if (parameter.min == std::numeric_limits<double>::lowest() &&
      parameter.max == std::numeric_limits<double>::max()) {
    return "any number";
  }
  const bool list = parameter.kind == Kind::integers || parameter.kind == Kind::reals;
  return fmt::format("{}{} to {}", list ? "list, " : "", bound_text(parameter.min),
                     bound_text(parameter.max));
}

void add_model(pages::Page& page, const app::Model& model) {
  std::string heading = model.summary.empty() ? model.name : model.name + ": " + model.summary;
  if (model.end != never) heading += " (--end " + pages::exact(model.end) + ')';
  pages::Table table{{"parameter", "default", "values", "meaning"}};
  for (const app::Parameter& parameter : model.parameters) {
    table.rows.push_back(
        {parameter.name, parameter.default_value, allowed_values(parameter), parameter.help});
  }
  page.add(pages::Heading{heading});
  page.add(std::move(table));
}

Json model_json(const app::Model& model) {
  constexpr std::array kinds = {"integer", "real", "integers", "reals", "choice", "text"};
  const Json defaults = settings_json(app::Settings(model.parameters, {}));
  Json json;
  json["name"] = model.name;
  json["summary"] = model.summary;
  json["end"] = model.end;
  json["parameters"] = Json::object();
  for (const app::Parameter& parameter : model.parameters) {
    Json& entry = json["parameters"][parameter.name];
    entry["kind"] = kinds.at(static_cast<std::size_t>(parameter.kind));
    entry["default"] = defaults[parameter.name];
    if (parameter.kind == Kind::choice) {
      entry["choices"] = parameter.choices;
    } else if (parameter.kind != Kind::text) {
      entry["min"] = parameter.min;
      entry["max"] = parameter.max;
    }
    entry["help"] = parameter.help;
  }
  return json;
}

}  // namespace

int list_models(const Catalog& catalog, const std::string& source, bool json) {
  const auto listed =
      source.empty() ? catalog.models : std::vector<app::Model>{catalog.load(source)};
  if (json) {
    Json all;
    for (const app::Model& model : listed) all["models"].push_back(model_json(model));
    print_json(all);
  } else {
    pages::Page page;
    for (const app::Model& model : listed) add_model(page, model);
    print(pages::as_text(page));
  }
  return exit_done;
}

}  // namespace tidewarp::program
