#include "tidewarp/detail/graph_core.hpp"

#include <array>
#include <charconv>
#include <stdexcept>

#include "tidewarp/event_graph.hpp"

namespace tidewarp::graph::detail {

void Arc::follow(const Firing& firing) const {
  const auto wanted = key ? std::optional(key(firing)) : std::nullopt;
  while (firing.agenda->cancel_next(firing.ctx, to->index, wanted) && cancels_all) {
  }
}

const EventName* GraphCore::add_event(std::string name, Rule<void> change) {
  require_open();
  if (!event_names_.insert(name).second) refuse("there are two events named '" + name + "'");
  auto made = std::make_shared<EventName>();
  made->graph = name_;
  made->event = std::move(name);
  made->index = vertices_.size();
  vertices_.push_back({std::move(made), std::move(change)});
  return vertices_.back().name.get();
}

void GraphCore::add_arc(const EventName* from, const EventName* to, std::unique_ptr<Arc> arc) {
  require_open();
  require_own(from);
  if (arc->cancels || to == nullptr) require_own(to);
  if (arc->cancels) has_cancelling_edges_ = vertices_[to->index].cancelled = true;
  arc->from = from->shared_from_this();
  arc->to = to->shared_from_this();
  vertices_[from->index].arcs.push_back(std::move(arc));
}

void GraphCore::add_variable(std::string name, Rule<double> read) {
  require_open();
  for (const auto& variable : variables_) {
    if (variable.first == name) refuse("there are two variables named '" + name + "'");
  }
  variables_.emplace_back(std::move(name), std::move(read));
}

void GraphCore::set_delay(Arc* arc, Time delay) const {
  require_open();
  std::array<char, 32> digits{};
  std::string text(digits.data(),
                   std::to_chars(digits.data(), digits.data() + digits.size(), delay).ptr);
  if (!(delay >= 0)) refuse(*arc, "has the delay " + text + ", which must be at least 0");
  arc->delay = [delay](const Firing&) { return delay; };
  arc->delay_label = delay > 0 ? std::move(text) : std::string();
}

void GraphCore::seal() {
  if (sealed_) return;
  for (const Vertex& vertex : vertices_) {
    for (const auto& arc : vertex.arcs) {
      if (arc->lacks_parameter) refuse(*arc, "gives no parameter; add with()");
      if (arc->remote) continue;
      if (!owns(arc->to.get())) {
        refuse(*arc, "leads into the graph '" + arc->to->graph + "' but names no LP; add to()");
      }
      arc->cancellable = vertices_[arc->to->index].cancelled;
    }
  }
  sealed_ = true;
}

void GraphCore::fire(const EventName* event, const Firing& firing) const {
  require_own(event);
  const Vertex& vertex = vertices_[event->index];
  if (vertex.change) vertex.change(firing);
  if (firing.ctx.observed<Step>()) {
    Step step{event->event};
    for (const auto& [name, read] : variables_) step.variables.emplace_back(name, read(firing));
    firing.ctx.emit(std::move(step));
  }
  for (const auto& arc : vertex.arcs) {
    if (!arc->condition || arc->condition(firing)) arc->follow(firing);
  }
}

bool GraphCore::owns(const EventName* event) const {
  return event->index < vertices_.size() && vertices_[event->index].name.get() == event;
}

void GraphCore::require_open() const {
  if (sealed_) throw std::logic_error("graph '" + name_ + "': it cannot change once it has an LP");
}

void GraphCore::require_own(const EventName* event) const {
  if (event == nullptr) refuse("an event was never set");
  if (!owns(event)) {
    refuse("the event '" + event->event + "' belongs to another graph, '" + event->graph + "'");
  }
}

void GraphCore::refuse(const std::string& cause) const {
  throw std::invalid_argument("graph '" + name_ + "': " + cause);
}

void GraphCore::refuse(const Arc& arc, const std::string& cause) const {
  refuse("the edge from '" + arc.from->event + "' to '" + arc.to->event + "' " + cause);
}

}  // namespace tidewarp::graph::detail
