// `queue-lines` in DEVS, flattened or on the hierarchical simulator, and the choice of style.

#include "models/devs/queue_lines.hpp"

#include <fmt/core.h>

#include <chrono>

#include "models/devs/common.hpp"
#include "models/devs/models.hpp"

namespace tidewarp::models {
namespace queue_lines {
namespace {

struct Generator {
  using Out = devs::Output<"out", Job>;
  using Ports = devs::Ports<Out>;

  Work work;
  Job next = 1;
  Time gap = never;

  void start(devs::Step& step) { gap = step.random().exponential(mean_gap); }
  [[nodiscard]] Time time_advance() const { return gap; }
  void output(devs::Outputs<Ports>& outputs) const { outputs.put(Out{}, next); }
  void internal(devs::Step& step) {
    work.burn();
    ++next;
    start(step);
  }
};

struct Transducer {
  using In = devs::Input<"in", Job>;
  using Ports = devs::Ports<In>;

  Work work;
  Totals totals{};

  [[nodiscard]] Time time_advance() const { return never; }
  void internal(devs::Step& /*step*/) {}
  void external(devs::Step& /*step*/, In /*port*/, Job job) {
    work.burn();
    totals.count(job);
  }
  void describe(devs::Variables& variables) const { variables.add("jobs", totals.jobs); }
};

class Lines {
 public:
  explicit Lines(const Settings& settings) {
    const Work work(settings);
    for (std::int64_t i = 0; i < settings.integer("lines"); ++i) {
      const devs::Coupled line = model_.top().add_coupled(fmt::format("line{}", i));
      const auto generator = line.add("generator", Generator{work});
      const auto server = queueing::add_server(line, queueing::Buffer(work), {mean_service, work});
      const auto transducer = line.add("transducer", Transducer{work});
      line.connect(generator["out"], server.buffer["in"]);
      line.connect(server.processor["out"], transducer["in"]);
      transducers_.push_back(transducer);
    }
  }

  devs::Model& model() { return model_; }

  template <class Simulator>
  [[nodiscard]] Totals totals(const Simulator& states) const {
    Totals sum;
    for (const auto& transducer : transducers_) sum.add(states[transducer].totals);
    return sum;
  }

 private:
  devs::Model model_{"lines", devs::Formalism::classic};
  std::vector<devs::Atomic<Transducer>> transducers_;
};

Totals run_flattened(const Settings& settings, Run& run) {
  Lines lines(settings);
  run.trace(lines.model());
  Simulation& simulation = run.simulation();
  const devs::Flattened states(lines.model(), simulation);
  run.simulate();
  return lines.totals(states);
}

/// It runs on one thread whatever the options say, and its report says so.
Results run_hierarchical(const Settings& settings, Run& run) {
  using Clock = std::chrono::steady_clock;
  using Seconds = std::chrono::duration<double>;
  const auto begun = Clock::now();
  Lines lines(settings);
  run.trace(lines.model());
  devs::HierarchicalSimulator simulator(lines.model(), run.options());

  const auto started = Clock::now();
  const Time end = run.end();
  // A poll is a virtual call, which would be a visible share of a step that burns no time.
  const int steps_per_poll = settings.real("work_ns") == 0 ? 1024 : 1;
  while (simulator.next_time() < end && !run.interrupted()) {
    for (int i = 0; i < steps_per_poll && simulator.next_time() < end; ++i) simulator.step();
  }

  Report report;
  report.setup_seconds = Seconds(started - begun).count();
  report.run_seconds = Seconds(Clock::now() - started).count();
  const bool finished = simulator.next_time() >= end;
  report.stop_reason = finished ? StopReason::end_time : StopReason::interrupted;
  report.time = finished ? end : simulator.now();
  report.lps = parts * static_cast<std::size_t>(settings.integer("lines"));
  report.committed_events = simulator.transitions();
  report.events_without_history = report.committed_events;
  report.workers = {static_cast<const Statistics&>(report)};

  // It has no kernel events to hash, so the digest covers what it counted.
  const Totals totals = lines.totals(simulator);
  std::uint64_t digest = 0;
  for (const std::uint64_t count : {simulator.transitions(), totals.jobs, totals.id_sum}) {
    digest = Random(digest, count)();
  }
  run.set_report(report, digest);
  return totals.results();
}

Results run_once(const Settings& settings, Run& run) {
  require_end(run, "queue-lines");
  const std::string& style = settings.choice("style");
  if (style == "hierarchical") return run_hierarchical(settings, run);
  if (style == "devs") return run_flattened(settings, run).results();
  const auto run_style = style == "functions" ? run_functions : run_objects;
  const auto lines = static_cast<std::size_t>(settings.integer("lines"));
  return run_style(lines, Work(settings), run).results();
}

}  // namespace
}  // namespace queue_lines

Model queue_lines_model() {
  return {
      .name = "queue-lines",
      .summary = "lines of generator, buffer, processor and transducer, written in four styles",
      .parameters =
          {
              app::integer("lines", 500, 1, 1e6, "of four atomics each"),
              app::choice("style", "devs", {"functions", "objects", "devs", "hierarchical"},
                          "how the model is written and run"),
              Work::parameter(),
          },
      .end = 1000,
      .run = queue_lines::run_once,
      .dot = [](const Settings& settings) { return queue_lines::Lines(settings).model().dot(); },
  };
}

}  // namespace tidewarp::models
