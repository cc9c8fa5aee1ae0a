#include "structure.hpp"

#include <cxxabi.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <memory>

namespace tidewarp::devs::detail {

std::string number_text(double number) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), number).ptr};
}

std::string type_name(const std::type_info& type) {
  if (type == typeid(std::string)) return "std::string";
  int status = 0;
  const std::unique_ptr<char, void (*)(void*)> name(
      abi::__cxa_demangle(type.name(), nullptr, nullptr, &status), &std::free);
  return name ? name.get() : type.name();
}

void refuse_within_instant(const std::string& action, Time time) {
  throw std::logic_error("cannot " + action + " at t=" + number_text(time) +
                         ": the run broke off within that instant; let it finish first");
}

void Structure::freeze() {
  const std::scoped_lock lock(freezing);
  if (!frozen) {
    frozen = true;
    refusal = "an earlier check of this model did not finish";
    try {
      check_structure(*this);
      deliveries = flatten_deliveries(*this);
      if (traced() || !observers.empty()) observations = flatten_observations(*this);
      group_atomics(*this);
      refusal.clear();
    } catch (const ModelError& error) {
      refusal = error.what();
    }
  }
  if (!refusal.empty()) throw ModelError(refusal);
}

void Structure::require_open() const {
  if (frozen) {
    throw std::logic_error("the model " + nodes[0].name +
                           " is frozen: add components, couplings and observers before it is "
                           "checked, drawn or given to a simulator");
  }
}

void Structure::add_fault(Fault fault) {
  if (!first_fault) first_fault = std::move(fault);
}

std::uint32_t Structure::node_of(Component component) const {
  if (component.structure_ != this) {
    throw ModelError(component.path() + " belongs to another model than " + nodes[0].name);
  }
  return component.node_;
}

std::uint32_t Structure::find_port(std::uint32_t node, std::string_view name) const {
  if (nodes[node].type != nullptr) {
    std::uint32_t port = nodes[node].first_port;
    for (; port != none && ports[port].type->element == Link::unchanged; port = ports[port].next) {
      if (ports[port].type->name == name) return port;
    }
    if (port == none) return none;  // It has no array.
  }
  const auto found = declared_port_ids.find({node, name});
  return found == declared_port_ids.end() ? none : found->second;
}

std::uint32_t Structure::resolve(const Port& port) {
  const std::uint32_t node = node_of(port.owner_);
  const std::uint32_t found = find_port(node, port.name_);
  if (found == none && !first_fault) add_fault({node, no_such_port(node, port.name_)});
  return found;
}

std::uint32_t Structure::host_port(const Port& port, const std::type_info& type) const {
  const std::uint32_t node = node_of(port.owner_);
  const std::uint32_t found = find_port(node, port.name_);
  if (found == none) throw ModelError(path(node) + " " + no_such_port(node, port.name_));
  const PortType& declared = *ports[found].type;
  if (node != 0 || !declared.is_input) {
    throw ModelError("cannot inject into " + port_path(found) +
                     ": it is not an input port of the top model");
  }
  if (*declared.value->info != type) {
    throw ModelError("cannot inject " + type_name(type) + " into " + port_path(found) +
                     ", which carries " + type_name(*declared.value->info));
  }
  return found;
}

std::string Structure::path(std::uint32_t node) const {
  // The bound ends the walk in a cycle of containment, which is refused later.
  std::vector<std::uint32_t> upwards;
  for (; node != none && upwards.size() < nodes.size(); node = nodes[node].parent) {
    upwards.push_back(node);
  }
  std::string text = nodes[upwards.back()].name;
  for (auto each = upwards.rbegin() + 1; each != upwards.rend(); ++each) {
    text.append(".").append(nodes[*each].name);
  }
  return text;
}

std::string Structure::port_path(std::uint32_t port) const {
  return path(ports[port].node) + "[" + std::string(ports[port].type->name) + "]";
}

std::string Structure::no_such_port(std::uint32_t node, std::string_view name) const {
  constexpr int most_listed = 12;
  std::string known;
  std::uint32_t port = nodes[node].first_port;
  for (int listed = 0; port != none && listed < most_listed; ++listed, port = ports[port].next) {
    known.append(listed == 0 ? "; it has " : ", ").append(ports[port].type->name);
  }
  if (port != none) known += " and more";
  if (nodes[node].type == nullptr) known += "; declare a port before it is used";
  return "has no port '" + std::string(name) + "'" + known;
}

void Structure::sight_transition(std::uint32_t rank, Transition transition, const void* state,
                                 const Asides* asides, std::vector<Sighting>& list) const {
  const std::uint32_t node = atomics[rank];
  if (traced()) {
    Sighting sighting{transition.kind, node, transition.elapsed};
    Variables variables(sighting.state);
    nodes[node].type->describe(state, variables);
    list.push_back(std::move(sighting));
  }
  if (asides == nullptr) return;
  for (const Asides::Emitted& record : asides->records) {
    list.push_back({transition.kind, node, 0, {}, record.value, record.type});
  }
}

Sighting Structure::sight_value(std::uint32_t port, const void* value) const {
  return {Record::Kind::port, port, 0, {}, ports[port].type->value->copy(value)};
}

void Structure::report(Time time, const Sighting& sighting) const {
  if (sighting.record != nullptr) {
    for (const RecordSink& sink : record_sinks) {
      if (*sink.type == *sighting.record->info) sink.call(time, sighting.value.get());
    }
    return;
  }
  if (traced()) report_to_tracers(time, sighting);
  if (sighting.kind == Record::Kind::port)
    report_to_observers(time, sighting.subject, sighting.value.get());
}

void Structure::report_to_tracers(Time time, const Sighting& sighting) const {
  const bool on_port = sighting.kind == Record::Kind::port;
  const std::uint32_t node = on_port ? ports[sighting.subject].node : sighting.subject;
  Record record{time, sighting.kind, path(node), sighting.elapsed, sighting.state};
  if (on_port) {
    const PortType& port = *ports[sighting.subject].type;
    record.variables.push_back({std::string(port.name), port.value->text(sighting.value.get())});
  }
  for (const auto& tracer : tracers) tracer(record);
}

void Structure::report_to_observers(Time time, std::uint32_t port, const void* value) const {
  if (const auto found = observers.find(port); found != observers.end()) {
    for (const Observer& observer : found->second) observer(time, value);
  }
}

}  // namespace tidewarp::devs::detail
