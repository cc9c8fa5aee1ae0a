#include "tools/app/run/facts.hpp"

#include "tools/app/report/page.hpp"

namespace tidewarp::program {
namespace {

struct Spelling {
  std::string operator()(std::int64_t number) const { return std::to_string(number); }
  std::string operator()(double number) const { return pages::exact(number); }
  std::string operator()(const std::string& text) const { return '\'' + text + '\''; }
  template <class Number>
  std::string operator()(const std::vector<Number>& list) const {
    std::string text;
    for (const Number number : list) text += (text.empty() ? "" : ",") + (*this)(number);
    return '[' + text + ']';
  }
};

}  // namespace

Facts facts_of(const Job& job, const LoadedModel& model, const app::Settings& settings) {
  Facts facts{{"the model", model.file_hash.empty() ? '\'' + model.name + '\''
                                                    : "file of hash " + model.file_hash},
              {"the seed", std::to_string(job.options.seed)}};
  if (!model.version.empty()) facts["the model's version"] = '\'' + model.version + '\'';
  for (const app::Settings::Entry& entry : settings.entries())
    facts["the parameter " + entry.name] = std::visit(Spelling(), entry.value);
  return facts;
}

Snapshot open_snapshot(const Job& job, const LoadedModel& model, const app::Settings& settings) {
  return {job.resume_path, facts_of(job, model, settings),
          facts_of(job, model, app::Settings(model.parameters))};
}

}  // namespace tidewarp::program
