#include "tools/app/trace/row_files.hpp"

#include "tools/app/trace/trajectory.hpp"

namespace tidewarp::program {

RowFiles::RowFiles(const RunCommand& command, bool writes) {
  const auto path = [&](const std::string& given) { return writes ? given : "/dev/null"; };
  if (!command.trace_path.empty())
    trace_.emplace("--trace", path(command.trace_path), trace_header);
  if (!command.events_path.empty())
    events_.emplace(path(command.events_path), command.event_filter);
}

void RowFiles::go_on_from(const std::vector<FileMark>& marks) {
  if (trace_) trace_->go_on_from(marks);
  if (events_) events_->go_on_from(marks);
}

void RowFiles::attach(Request& request) {
  if (trace_) request.trace = [this](const app::TraceRow& row) { trace_->add(trace_line(row)); };
  if (events_) request.observers.push_back(&*events_);
}

std::vector<FileMark> RowFiles::marks() {
  std::vector<FileMark> all;
  for (const RowStream* rows : streams()) all.push_back(rows->mark());
  return all;
}

void RowFiles::flush() {
  for (RowStream* rows : streams()) rows->flush();
}

void RowFiles::sync() {
  for (RowStream* rows : streams()) rows->sync();
}

void RowFiles::finish(bool only_if_begun) {
  if (trace_ && (trace_->begun() || !only_if_begun)) trace_->finish();
  if (events_ && (events_->rows().begun() || !only_if_begun)) events_->finish();
}

std::vector<RowStream*> RowFiles::streams() {
  std::vector<RowStream*> all;
  if (trace_) all.push_back(&*trace_);
  if (events_) all.push_back(&events_->rows());
  return all;
}

}  // namespace tidewarp::program
