#include "tools/app/sweep/ledger.hpp"

#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

namespace tidewarp::program {

void work_through(const Plan& plan, RunSource& source) {
  const auto lane = [&] {
    while (const std::optional<std::size_t> run = source.take()) {
      const std::optional<Row> row = plan.execute(*run);
      if (!row) return;
      source.finish(*run, *row);
    }
  };
  const unsigned lanes = plan.lanes();
  if (lanes == 1) {
    lane();
    return;
  }
  tbb::task_arena(static_cast<int>(lanes)).execute([&] {
    tbb::task_group group;
    // Isolated, or a run that waits for its parallel set-up could pick up a whole other lane.
    for (unsigned i = 0; i < lanes; ++i) group.run([&] { tbb::this_task_arena::isolate(lane); });
    group.wait();
  });
}

Ledger::Ledger(const Plan& plan, RowStore& store) : plan_(plan), store_(store) { show_progress(); }

std::optional<std::size_t> Ledger::take() {
  const std::scoped_lock lock(mutex_);
  while (next_ < plan_.runs() && store_.has(next_)) ++next_;
  if (next_ == plan_.runs() || error_ || interrupted()) return std::nullopt;
  return next_++;
}

void Ledger::finish(std::size_t run, const Row& row) {
  const std::scoped_lock lock(mutex_);
  // A row after a half-written one would bury the damage where a resume does not repair it.
  if (error_) return;
  try {
    store_.add(run, row);
  } catch (...) {
    error_ = std::current_exception();
  }
  show_progress();
}

void Ledger::close() {
  status_.clear();
  if (error_) std::rethrow_exception(error_);
}

void Ledger::show_progress() {
  const std::size_t failures = store_.failures();
  status_.show_bar(store_.size(), plan_.runs(),
                   failures == 0 ? " runs" : " runs, " + std::to_string(failures) + " failed");
}

}  // namespace tidewarp::program
