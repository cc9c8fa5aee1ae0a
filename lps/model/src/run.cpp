#include "tidewarp/app/run.hpp"

#include <algorithm>
#include <array>

#include "tidewarp/devs/model.hpp"
#include "tidewarp/event_graph.hpp"

namespace tidewarp::app {

Simulation& Run::new_simulation() {
  if (simulation_) retire(*simulation_);
  name_hashes_.clear();
  Simulation& made = simulation_.emplace(options_);
  if (tracing()) trace_event_graphs();
  return made;
}

Report Run::simulate(Time until) { return drive(simulation(), std::min(until, end_)); }

void Run::trace(devs::Model& model) {
  if (!tracing()) return;
  model.trace([this](const devs::Record& record) {
    if (record.kind != devs::Record::Kind::port) {
      constexpr std::array kinds{"initial", "internal", "external", "confluent"};
      trace({record.time, record.path, "transition",
             kinds.at(static_cast<std::size_t>(record.kind))});
    }
    for (const devs::Variable& variable : record.variables) {
      trace({record.time, record.path, variable.name, variable.value});
    }
  });
}

/// A row for each variable's first value, and for each change.
void Run::trace_event_graphs() {
  graph_values_.clear();
  const tidewarp::detail::TraceScope for_people(simulation());
  simulation().on_output<graph::Step>([this](Time time, LpId lp, const graph::Step& step) {
    for (const auto& [name, value] : step.variables) {
      const auto [known, is_new] = graph_values_.try_emplace({lp, name}, value);
      if (is_new || std::exchange(known->second, value) != value) {
        trace({time, component(lp), name, detail::text_of(value)});
      }
    }
  });
}

std::string Run::component(LpId lp) {
  const Simulation& named = simulation();
  const std::hash<std::string> hash;
  if (name_hashes_.size() != named.size()) {
    name_hashes_.resize(named.size());
    for (std::uint32_t i = 0; i < named.size(); ++i) name_hashes_[i] = hash(named.name_of(LpId{i}));
    std::ranges::sort(name_hashes_);
  }
  std::string name = named.name_of(lp);
  if (std::ranges::equal_range(name_hashes_, hash(name)).size() > 1) {
    name += ' ' + std::to_string(index(lp));
  }
  return name;
}

}  // namespace tidewarp::app
