#include <fmt/format.h>

#include "tools/app/io/launcher.hpp"
#include "tools/app/run/job.hpp"
#include "tools/app/run/json.hpp"
#include "tools/app/sweep/cluster.hpp"
#include "tools/app/sweep/summary.hpp"

namespace tidewarp::program {

int sweep(const SweepCommand& command) {
  const std::unique_ptr<SweepRanks> ranks = join_sweep(command.job.mpi_module);
  if (ranks && ranks->rank() != 0) {
    assist(*ranks, command);
    return exit_done;
  }
  std::optional<Coordinator> coordinator;
  if (ranks) coordinator.emplace(*ranks);

  const Job& job = command.job;
  const Plan plan(command);
  if (coordinator) coordinator->require_agreement(plan);
  require_distinct({{"the model", job.catalog->file_of(job.source)},
                    {"--csv", command.csv_path},
                    {"--resume", job.resume_path},
                    {"--report", job.report_path}});
  std::optional<OutputFile> report;
  if (!job.report_path.empty()) report.emplace(job.report_path);
  RowStore store(plan);
  const std::size_t resumed = store.size();

  Ledger ledger(plan, store);
  if (coordinator) {
    coordinator->share(plan, ledger);
  } else {
    work_through(plan, ledger);
  }
  ledger.close();

  const Summary summary(plan, store);
  const std::size_t by_others = coordinator ? coordinator->runs_by_others() : 0;
  pages::Page page = summary.as_page();
  if (resumed > 0) page.title += fmt::format(", {} of them from before", resumed);
  if (ranks) page.title += fmt::format(", on {} ranks", ranks->size());
  if (job.json) {
    Json json = summary.as_json();
    json["resumed"] = resumed;
    json["side_by_side"] = plan.lanes();
    json["ranks"] = ranks ? ranks->size() : 1;
    json["runs_on_other_ranks"] = by_others;
    print_json(json);
  } else {
    print(pages::as_text(page));
  }
  if (report) report->finish(pages::as_html(page));

  if (store.size() < plan.runs()) return exit_interrupted();
  if (store.failures() == 0) return exit_done;
  throw std::runtime_error(fmt::format("{} of {} runs failed", store.failures(), plan.runs()));
}

}  // namespace tidewarp::program
