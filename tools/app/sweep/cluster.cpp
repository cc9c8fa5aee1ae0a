#include "tools/app/sweep/cluster.hpp"

#include <fmt/format.h>

#include <thread>

#include "tools/app/io/csv.hpp"
#include "tools/app/run/job.hpp"

// A rank greets rank 0 with its plan, or with the error that kept it from making one, and is told
// "go" or "stop". Then it sends "take", which is answered by a run's number or by nothing; finished
// rows, as lines of CSV; and at last "done".

namespace tidewarp::program {
namespace {

std::string greeting_for(const Plan& plan) {
  std::string text = fmt::format("plan {} {}", plan.identity(), plan.runs());
  for (const SweepCommand::Axis& axis : plan.command().axes) {
    text += fmt::format(" {}={}", axis.name, fmt::join(axis.values, ","));
  }
  return text;
}

class RemoteSource final : public RunSource {
 public:
  explicit RemoteSource(SweepRanks& ranks) : ranks_(ranks) {}

  std::optional<std::size_t> take() override {
    const std::scoped_lock lock(mutex_);
    ranks_.send(0, "take");
    const std::string answer = ranks_.receive().text;
    if (answer.empty()) return std::nullopt;
    return std::stoull(answer);
  }

  void finish(std::size_t run, const Row& row) override {
    std::vector<std::string> cells = {std::to_string(run)};
    for (const auto& [column, cell] : row) cells.insert(cells.end(), {column, cell});
    std::string line = csv_line(cells);
    line.pop_back();
    const std::scoped_lock lock(mutex_);
    ranks_.send(0, line);
  }

 private:
  SweepRanks& ranks_;
  std::mutex mutex_;
};

}  // namespace

Coordinator::Coordinator(SweepRanks& ranks) : ranks_(ranks) {
  for (int rank = 1; rank < ranks.size(); ++rank) greetings_.push_back(ranks.receive());
}

Coordinator::~Coordinator() {
  if (started_) return;
  for (const SweepRanks::Message& greeting : greetings_) ranks_.send(greeting.from, "stop");
}

void Coordinator::require_agreement(const Plan& plan) const {
  for (const auto& [rank, text] : greetings_) {
    if (text == greeting_for(plan)) continue;
    throw app::InputError(fmt::format(
        "on rank {}: {}", rank,
        text.starts_with("plan ") ? "the model's file or the options differ from rank 0's" : text));
  }
}

void Coordinator::share(const Plan& plan, Ledger& ledger) {
  const std::jthread server([&] { serve(ledger); });
  started_ = true;
  work_through(plan, ledger);
}

void Coordinator::serve(Ledger& ledger) {
  for (const SweepRanks::Message& greeting : greetings_) ranks_.send(greeting.from, "go");
  for (std::size_t working = greetings_.size(); working > 0;) {
    const auto [rank, text] = ranks_.receive();
    if (text == "done") {
      --working;
    } else if (text == "take") {
      const std::optional<std::size_t> run = ledger.take();
      ranks_.send(rank, run ? std::to_string(*run) : "");
    } else {
      const std::vector<std::string> cells = csv_cells(text).value();
      Row row;
      for (std::size_t i = 2; i < cells.size(); i += 2) row.emplace_back(cells[i - 1], cells[i]);
      ledger.finish(std::stoull(cells[0]), row);
      ++runs_by_others_;
    }
  }
}

void assist(SweepRanks& ranks, const SweepCommand& command) {
  std::optional<Plan> plan;
  std::string greeting;
  try {
    greeting = greeting_for(plan.emplace(command));
  } catch (...) {
    greeting = current_error();
  }
  ranks.send(0, greeting);
  if (ranks.receive().text != "go") return;
  RemoteSource source(ranks);
  work_through(*plan, source);
  ranks.send(0, "done");
}

}  // namespace tidewarp::program
