#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tidewarp/html_report.hpp"
#include "tools/app/report/page.hpp"
#include "tools/app/report/run_record.hpp"

namespace tidewarp::pages {

/// A few plain sentences on what limits a run.
std::vector<std::string> findings(const RunRecord& run, const std::optional<Scaling>& scaling);

/// How far the estimates can be trusted.
std::string error_sentence(const Scaling& scaling);

/// "17 (hospital)"
std::string lp_label(LpId id, const std::string& name);

Table kernel_table(const Report& report, Optimism optimism);
void add_findings(Page& page, const RunRecord& run, const std::optional<Scaling>& scaling);
void add_diagnosis(Page& page, const RunRecord& run);
void add_scaling(Page& page, const Scaling& scaling);

/// The whole report. `results` is what the model gave.
Page run_page(const RunRecord& run, const ReportContents& contents,
              const std::vector<Page::Block>& results);

}  // namespace tidewarp::pages
