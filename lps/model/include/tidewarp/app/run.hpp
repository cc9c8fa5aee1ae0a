#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tidewarp/app/detail/text.hpp"
#include "tidewarp/app/results.hpp"
#include "tidewarp/detail/backstage.hpp"
#include "tidewarp/simulation.hpp"

namespace tidewarp::devs {
class Model;
}

namespace tidewarp::app {

namespace detail {
class Host;
}

/// One line of `--trace`.
struct TraceRow {
  Time time = 0;
  std::string component;
  std::string variable;
  std::string value;
};

/// One run of a model, as the model sees it. A program hands its own to the model; a test or
/// another host can make a plain one, which traces nothing.
class Run {
 public:
  explicit Run(Options options = {}, Time end = never) : options_(std::move(options)), end_(end) {}
  Run(const Run&) = delete;
  Run& operator=(const Run&) = delete;
  virtual ~Run() = default;

  /// The simulation to build the model in. The first call makes it.
  Simulation& simulation() { return simulation_ ? *simulation_ : new_simulation(); }
  /// Destroys that one and gives an empty one. The reports and digests add up.
  Simulation& new_simulation();
  /// Runs the events before both `until` and `end()`. Call it in place of `run_until`.
  Report simulate(Time until = never);

  [[nodiscard]] const Options& options() const { return options_; }
  /// `--end`, or else the model's `end`.
  [[nodiscard]] Time end() const { return end_; }
  /// Whether the user has asked the run to end. From then on `simulate` returns at once.
  [[nodiscard]] virtual bool interrupted() const { return false; }

  // The trace. The watched variables of event graphs reach it with no call.

  /// Adds a row for each committed `Record` of this simulation. `read` is a member of it or a
  /// function, and gives a number or text.
  template <class Record, class Read>
  void trace(std::string variable, Read read) {
    if (!tracing()) return;
    const tidewarp::detail::TraceScope for_people(simulation());
    simulation().on_output<Record>([this, name = std::move(variable), get = std::move(read)](
                                       Time time, LpId lp, const Record& record) {
      trace({time, component(lp), name, detail::text_of(std::invoke(get, record))});
    });
  }
  /// Adds the transitions, described variables and port values. Call it before flattening.
  void trace(devs::Model& model);
  /// Adds any row. It is for a sink of committed output, never for a handler.
  void trace(const TraceRow& row) { traced(row); }
  [[nodiscard]] virtual bool tracing() const { return false; }

  // What few models need.

  /// A program shows it on standard error, once however many runs give it.
  void warn(const std::string& message) { warned(message); }
  /// For a model that writes files. A program repeats runs, so it calls `save` only for those that
  /// the user asked for, after the repeats and even if the run fails. In a sweep it names a
  /// subfolder for the run; else that is empty.
  using Save = std::function<void(const std::string& subfolder)>;
  void save_later(const Save& save) { deferred(save); }
  /// Figures that may depend on the engine and the schedule. `--verify` and sweeps pass them over.
  void set_details(Results details) { extras_.details = std::move(details); }
  /// What people are shown in place of tables of the results and details.
  void set_text(std::string text) { extras_.text = std::move(text); }
  /// For a model that ran without the kernel: takes the place of its report and digest.
  void set_report(Report report, std::uint64_t digest) {
    extras_.report = std::move(report);
    extras_.digest = digest;
  }

 private:
  friend class detail::Host;

  struct Extras {
    Results details{};
    std::string text{};
    std::optional<Report> report{};
    std::uint64_t digest = 0;
  };

  virtual Report drive(Simulation& simulation, Time until) { return simulation.run_until(until); }
  virtual void retire(const Simulation& /*simulation*/) {}
  virtual void traced(const TraceRow& /*row*/) {}
  virtual void warned(const std::string& /*message*/) {}
  virtual void deferred(const Save& save) { save({}); }

  void trace_event_graphs();
  /// The LP's name, and its id if another LP has that name too.
  std::string component(LpId lp);

  Options options_;
  Time end_;
  Extras extras_;
  /// Of all the LPs' names, sorted. Empty until `component` needs it.
  std::vector<std::size_t> name_hashes_;
  /// The last values that the trace has of event graphs' variables.
  std::map<std::pair<LpId, std::string>, double> graph_values_;
  std::optional<Simulation> simulation_;
};

}  // namespace tidewarp::app
