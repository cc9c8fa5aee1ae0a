#pragma once

#include <exception>
#include <mutex>
#include <optional>

#include "tools/app/io/process.hpp"
#include "tools/app/sweep/plan.hpp"
#include "tools/app/sweep/row_store.hpp"

namespace tidewarp::program {

/// Where a process gets its runs, and leaves their rows. Any thread may call.
class RunSource {
 public:
  RunSource() = default;
  RunSource(const RunSource&) = delete;
  RunSource& operator=(const RunSource&) = delete;
  virtual ~RunSource() = default;

  virtual std::optional<std::size_t> take() = 0;
  virtual void finish(std::size_t run, const Row& row) = 0;
};

/// Carries out runs until the source has no more, side by side where the plan allows it.
void work_through(const Plan& plan, RunSource& source);

/// Hands out the runs that the store lacks, stores their rows, and shows the progress bar. After a
/// failed write or Ctrl-C it hands out no more.
class Ledger final : public RunSource {
 public:
  Ledger(const Plan& plan, RowStore& store);

  std::optional<std::size_t> take() override;
  void finish(std::size_t run, const Row& row) override;
  /// Erases the progress bar, and throws the error of a failed write.
  void close();

 private:
  void show_progress();

  const Plan& plan_;
  RowStore& store_;
  std::mutex mutex_;
  std::size_t next_ = 0;
  std::exception_ptr error_;
  StatusLine status_;
};

}  // namespace tidewarp::program
