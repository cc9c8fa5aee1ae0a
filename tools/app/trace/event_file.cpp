#include "tools/app/trace/event_file.hpp"

#include "tools/app/io/csv.hpp"
#include "tools/app/report/page.hpp"
#include "tools/app/run/json.hpp"
#include "tools/app/trace/type_names.hpp"

namespace tidewarp::program {
namespace {

/// The format counts microseconds, and a unit of simulated time is shown as a second.
constexpr double microseconds = 1e6;

std::string sender_name(const Simulation& simulation, LpId sender) {
  return sender == no_lp ? "host" : simulation.name_of(sender);
}

}  // namespace

EventFile::EventFile(const std::string& path, EventFilter filter)
    : for_perfetto_(app::detail::lower_case(path).ends_with(".json")),
      filter_(std::move(filter)),
      rows_("--events", path,
            for_perfetto_ ? R"({"traceEvents":[)"
                          : "time,sender,target,message,sender_name,target_name\n") {}

void EventFile::begin(Simulation& simulation) {
  for (const auto& range : filter_.lps) {
    if (simulations_ == 0 && range.first >= simulation.size()) {
      throw app::InputError("--events-lps names LP " + std::to_string(range.first) +
                            ", but the model has " + std::to_string(simulation.size()) +
                            " LPs, numbered from 0");
    }
  }
  ++simulations_;
  has_track_.clear();
  simulation.on_output<CommittedEvent>(
      [this, &simulation](Time time, LpId target, const CommittedEvent& committed) {
        if (!filter_.passes(time, committed.sender, target)) return;
        std::string& message = type_names_[committed.message];
        if (message.empty()) message = short_name(*committed.message);
        const Event event{time, committed.sender, target, message};
        for_perfetto_ ? add_instant(simulation, event) : add_row(simulation, event);
      });
}

void EventFile::add_row(const Simulation& simulation, const Event& event) {
  rows_.add(csv_line({pages::exact(event.time),
                      event.sender == no_lp ? "" : std::to_string(index(event.sender)),
                      std::to_string(index(event.target)), event.message,
                      sender_name(simulation, event.sender), simulation.name_of(event.target)}));
}

void EventFile::add_instant(const Simulation& simulation, const Event& event) {
  const std::size_t target = index(event.target);
  // Thread 0 is the idle task to Perfetto.
  const std::size_t track = target + 1;
  has_track_.resize(simulation.size());
  if (!has_track_[target]) {
    has_track_[target] = true;
    const std::string name =
        "LP " + std::to_string(target) + " (" + simulation.name_of(event.target) + ')';
    add_object({{"name", "thread_name"},
                {"ph", "M"},
                {"pid", simulations_},
                {"tid", track},
                {"args", {{"name", name}}}});
  }
  add_object({{"name", event.message},
              {"ph", "i"},
              {"s", "t"},
              {"ts", event.time * microseconds},
              {"pid", simulations_},
              {"tid", track},
              {"args",
               {{"time", event.time},
                {"sender", event.sender == no_lp ? Json() : Json(index(event.sender))},
                {"target", target},
                {"sender_name", sender_name(simulation, event.sender)}}}});
}

void EventFile::add_object(const Json& object) {
  rows_.add(std::exchange(separator_, ",\n") + dumped(object));
}

}  // namespace tidewarp::program
