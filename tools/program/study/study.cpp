#include <algorithm>
#include <memory>

#include "tools/app/cli/model_commands.hpp"
#include "tools/app/io/files.hpp"
#include "tools/app/io/values.hpp"
#include "tools/app/report/trials.hpp"
#include "tools/program/study/studies.hpp"

namespace tidewarp::program {

void reserve_parameters(const StudyCommand& command, const std::vector<std::string>& names) {
  for (const auto& assignment : command.assignments) {
    if (std::ranges::count(names, assignment.first) > 0) {
      throw app::InputError("the study itself varies '" + assignment.first + "'");
    }
  }
}

namespace {

int study(const StudyCommand& command) {
  if (command.name.empty()) throw app::InputError("study needs a name: chcs or tugboat");
  const bool chcs = choice_value("study", command.name, {"chcs", "tugboat"}) == 0;
  std::optional<OutputFile> report;
  if (!command.report_path.empty()) report.emplace(command.report_path);

  pages::Page page;
  try {
    StatusLine status;
    (chcs ? study_chcs : study_tugboat)(command, page, status);
  } catch (const pages::Interrupted&) {
    page.add(pages::Paragraph{"The study was interrupted."});
  }
  print(command.markdown ? pages::as_markdown(page) : pages::as_text(page));
  if (report) report->finish(pages::as_html(page));
  return interrupted() ? exit_interrupted() : exit_done;
}

}  // namespace

Command::Action declare_study(Syntax syntax) {
  const auto command = std::make_shared<StudyCommand>();
  syntax.argument("STUDY", "chcs or tugboat", command->name);
  add_model_options(syntax, command->assignments, command->seed, command->report_path);
  syntax.whole("--replications", "R", "Runs for each figure of tugboat; default: 10",
               command->replications, 1, 1000);
  syntax.flag("--markdown", "Print the tables as Markdown", command->markdown);
  return [command] { return study(*command); };
}

}  // namespace tidewarp::program
