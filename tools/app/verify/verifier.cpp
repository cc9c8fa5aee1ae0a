#include "tools/app/verify/verifier.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "tools/app/report/page.hpp"
#include "tools/app/run/job.hpp"
#include "tools/app/run/json.hpp"
#include "tools/app/trace/type_names.hpp"

namespace tidewarp::program {
namespace {

/// Cuts the committed events into blocks. Each simulation ends with a short one, so two runs that
/// agree have the same blocks.
class BlockCutter final : public Observer {
 public:
  using Consumer = std::function<void(const EventBlock&, const Simulation&)>;

  explicit BlockCutter(Consumer consume) : consume_(std::move(consume)) {}

  void begin(Simulation& simulation) override {
    simulation.on_output<CommittedEvent>(
        [this, &simulation](Time time, LpId target, const CommittedEvent& event) {
          block_.push_back({time, event.sender, target, event.message});
          if (block_.size() == block_events) end(simulation);
        });
  }

  void end(const Simulation& simulation) override {
    consume_(block_, simulation);
    block_.clear();
  }

 private:
  static constexpr std::size_t block_events = 4096;

  Consumer consume_;
  EventBlock block_;
};

std::string lp_text(LpId lp, const Simulation& simulation) {
  if (lp == no_lp) return "the host";
  // The other run may have built more LPs.
  if (index(lp) >= simulation.size()) return fmt::format("LP {}", index(lp));
  return fmt::format("LP {} ({})", index(lp), pages::one_line(simulation.name_of(lp)));
}

std::string event_text(const EventBlock& block, std::size_t at, const Simulation& simulation) {
  if (at == block.size()) return "no further event";
  const LoggedEvent& event = block[at];
  return fmt::format("{} at t={}, {} from {}", lp_text(event.target, simulation),
                     pages::exact(event.time), short_name(*event.message),
                     lp_text(event.sender, simulation));
}

/// Where a block of the sequential run leaves the log's. `before` events came before both.
std::string parting_text(const std::optional<EventBlock>& logged, const EventBlock& expected,
                         std::uint64_t before, const Simulation& simulation) {
  if (!logged) {
    const std::string span =
        expected.empty() ? "after the sequential run's last event"
                         : fmt::format("from t={} to t={}", pages::exact(expected.front().time),
                                       pages::exact(expected.back().time));
    return fmt::format("the runs first part {}, where there was no room to keep each event", span);
  }
  const auto at =
      static_cast<std::size_t>(std::ranges::mismatch(*logged, expected).in2 - expected.begin());
  return fmt::format(
      "the runs first part at event {}: this run has {}; the sequential engine has {}",
      pages::grouped(before + at + 1), event_text(*logged, at, simulation),
      event_text(expected, at, simulation));
}

/// The first figure that differs, or nothing.
std::string figure_text(const Result& result, const Result& expected) {
  const auto comparable = [](const Result& run) {
    return scalars({{"committed_events", run.report.committed_events},
                    {"digest", hex_digest(run.digest)},
                    {"results", run.outcome.results}});
  };
  const auto ours = comparable(result);
  const auto theirs = comparable(expected);
  const auto [a, b] = std::ranges::mismatch(ours, theirs, [](const Scalar& x, const Scalar& y) {
    return x.name == y.name && as_cell(x.value) == as_cell(y.value);
  });
  if (a == ours.end() && b == theirs.end()) return "";
  const auto describe = [](auto at, const auto& all) {
    return at == all.end() ? "nothing more" : at->name + " = " + as_cell(at->value);
  };
  return fmt::format("this run gave {}, the sequential engine {}; ", describe(a, ours),
                     describe(b, theirs));
}

}  // namespace

Verifier::Verifier()
    : recorder_(std::make_unique<BlockCutter>(
          [this](const EventBlock& block, const Simulation&) { log_.add(block); })) {}

Verdict Verifier::compare(const app::Model& model, const app::Settings& settings, Request request,
                          const Result& result) const {
  if (was_interrupted(result)) return {};
  std::string parting;
  std::size_t blocks = 0;
  std::uint64_t events = 0;
  BlockCutter comparer([&](const EventBlock& block, const Simulation& simulation) {
    if (parting.empty() && !log_.matches(blocks, block)) {
      parting = parting_text(log_.read(blocks), block, events, simulation);
    }
    ++blocks;
    events += block.size();
  });
  request.options = {.threads = 1, .seed = request.options.seed};
  request.observers = {&comparer};
  request.saves = nullptr;
  const Result expected = run_model(model, settings, request);
  if (was_interrupted(expected)) return {};

  const std::string figure = figure_text(result, expected);
  if (parting.empty() && figure.empty()) return {true};
  if (parting.empty()) {
    parting = fmt::format(
        "the first {} events, which are all of the sequential run's, agree in time, sender, target "
        "and type",
        pages::grouped(events));
  }
  return {true, fmt::format("verification failed: {}; {}--check finds state that is kept outside "
                            "an LP",
                            parting, figure)};
}

}  // namespace tidewarp::program
