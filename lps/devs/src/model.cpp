#include "tidewarp/devs/model.hpp"

#include <cmath>
#include <memory>
#include <utility>

#include "structure.hpp"

namespace tidewarp::devs {
namespace {

/// The next index in one of the structure's lists.
std::uint32_t next_index(std::size_t size, const char* what) {
  if (size >= max_lps) {
    throw ModelError("a model may have at most " + std::to_string(max_lps) + " " + what);
  }
  return static_cast<std::uint32_t>(size);
}

std::string element_name(std::string_view array, std::size_t index) {
  return std::string(array) + "[" + std::to_string(index) + "]";
}

/// Refuses an array that is too large, before any memory goes to it.
void make_room(const detail::Structure& structure, std::string_view array, std::size_t count) {
  if (count < max_lps - structure.ports.size()) return;
  throw ModelError("the port array '" + std::string(array) + "' cannot have " +
                   std::to_string(count) + " ports; a model may have at most " +
                   std::to_string(max_lps));
}

/// Keeps a port whose name is made at run time, which is about to get the next id.
const detail::PortType& name_port(detail::Structure& structure, std::uint32_t node,
                                  std::string name, const detail::PortType& type) {
  auto& declared = structure.declared_ports.emplace_back();
  declared.name = std::move(name);
  declared.type = type;
  declared.type.name = declared.name;
  structure.declared_port_ids.emplace(detail::Structure::PortKey{node, declared.name},
                                      next_index(structure.ports.size(), "ports"));
  return declared.type;
}

/// Notes the fault, if the node has such a port already.
bool is_taken(detail::Structure& structure, std::uint32_t node, std::string_view name) {
  if (structure.find_port(node, name) == detail::none) return false;
  structure.add_fault({node, "has two ports named '" + std::string(name) + "'"});
  return true;
}

/// In the order of its `PortLayout`.
void add_atomic_ports(detail::Structure& structure, std::uint32_t id) {
  detail::Node& node = structure.nodes[id];
  const auto append = [&](const detail::PortType& port) {
    (node.first_port == detail::none ? node.first_port : structure.ports.back().next) =
        next_index(structure.ports.size(), "ports");
    structure.ports.push_back({&port, id, detail::none});
  };
  for (const detail::PortType& port : node.type->ports) {
    if (port.count == nullptr && !is_taken(structure, id, port.name)) append(port);
  }
  for (detail::PortType port : node.type->ports) {
    if (port.count == nullptr) continue;
    const std::size_t count = std::exchange(port.count, nullptr)(node.initial.get());
    make_room(structure, port.name, count);
    for (port.element = 0; port.element < count; ++port.element) {
      std::string name = element_name(port.name, port.element);
      if (!is_taken(structure, id, name)) append(name_port(structure, id, std::move(name), port));
    }
  }
}

}  // namespace

Port Port::operator[](std::size_t index) const { return {owner_, element_name(name_, index)}; }

std::string Component::path() const { return structure_->path(node_); }

void Component::set_placement(const Placement& placement) const {
  structure_->require_open();
  if (!(placement.weight >= 0 && std::isfinite(placement.weight))) {
    structure_->add_fault({node_, "has the weight " + detail::number_text(placement.weight) +
                                      "; a weight is finite and at least 0"});
  }
  structure_->nodes[node_].placement = placement;
}

void Component::set_initial_elapsed(Time elapsed) const {
  structure_->require_open();
  if (!(elapsed >= 0 && std::isfinite(elapsed))) {
    structure_->add_fault({node_, "has the initial elapsed time " + detail::number_text(elapsed) +
                                      "; it must be finite and at least 0"});
  }
  structure_->nodes[node_].initial_elapsed = elapsed;
}

std::uint32_t Coupled::make_node(detail::Structure* structure, std::string name,
                                 const detail::AtomicType* type, detail::AnyValue initial) {
  structure->require_open();
  const std::uint32_t node = next_index(structure->nodes.size(), "components");
  if (name.empty() || name.find('.') != std::string::npos) {
    structure->add_fault({node, "has the name '" + name + "'; a name is not empty and has no dot"});
  }
  structure->nodes.push_back({std::move(name), type, std::move(initial)});
  if (type != nullptr) add_atomic_ports(*structure, node);
  return node;
}

Coupled Coupled::add_coupled(std::string name) const {
  const Coupled coupled(structure_, make_node(structure_, std::move(name), nullptr, nullptr));
  add(coupled);
  return coupled;
}

void Coupled::add(Component component) const {
  structure_->require_open();
  const std::uint32_t child = structure_->node_of(component);
  if (child == 0) {
    structure_->add_fault({child, "is in a cycle of containment: it is added to ", node_});
  } else if (structure_->nodes[child].parent != detail::none) {
    structure_->add_fault({child, "is added twice, the second time to ", node_});
  } else {
    structure_->nodes[child].parent = node_;
    structure_->nodes[node_].children.push_back(child);
  }
}

void Coupled::declare(std::string name, bool is_input, const detail::ValueType& value) const {
  structure_->require_open();
  if (is_taken(*structure_, node_, name)) return;
  const std::uint32_t id = next_index(structure_->ports.size(), "ports");
  const detail::PortType& type =
      name_port(*structure_, node_, std::move(name), {{}, is_input, &value});
  structure_->ports.push_back(
      {&type, node_, std::exchange(structure_->nodes[node_].first_port, id)});
}

void Coupled::declare_array(const std::string& name, std::size_t count, bool is_input,
                            const detail::ValueType& value) const {
  structure_->require_open();
  make_room(*structure_, name, count);
  // A coupled model lists its newest port first.
  while (count > 0) declare(element_name(name, --count), is_input, value);
}

void Coupled::couple(const Port& from, const Port& to, detail::Translator* translator) const {
  structure_->require_open();
  next_index(structure_->couplings.size(), "couplings");
  detail::Coupling coupling{node_, structure_->resolve(from), structure_->resolve(to),
                            detail::none};
  if (coupling.from == detail::none || coupling.to == detail::none) return;
  if (translator != nullptr) {
    coupling.translator = static_cast<std::uint32_t>(structure_->translators.size());
    structure_->translators.push_back(std::move(*translator));
  }
  structure_->couplings.push_back(coupling);
}

void Coupled::select(const std::vector<Component>& order) const {
  structure_->require_open();
  std::vector<std::uint32_t> nodes;
  nodes.reserve(order.size());
  for (const Component& component : order) nodes.push_back(structure_->node_of(component));
  structure_->select_orders[node_] = std::move(nodes);
}

Model::Model(std::string name, Formalism formalism)
    : structure_(std::make_shared<detail::Structure>()) {
  structure_->formalism = formalism;
  Coupled::make_node(structure_.get(), std::move(name), nullptr, nullptr);
}

const std::shared_ptr<detail::Structure>& Model::structure() const {
  if (!structure_) throw std::logic_error("this DEVS model has been moved from");
  return structure_;
}

Coupled Model::top() const { return {structure().get(), 0}; }

Coupled Model::coupled(std::string name) {
  return {structure().get(),
          Coupled::make_node(structure().get(), std::move(name), nullptr, nullptr)};
}

void Model::add_observer(const Port& port, const std::type_info& type,
                         std::function<void(Time, const void*)> sink) {
  structure()->require_open();
  const std::uint32_t id = structure_->resolve(port);
  if (id == detail::none) return;
  const detail::PortEntry& entry = structure_->ports[id];
  if (*entry.type->value->info != type) {
    structure_->add_fault({entry.node, "has its port '" + std::string(entry.type->name) +
                                           "' observed as " + detail::type_name(type) +
                                           ", but it carries " +
                                           detail::type_name(*entry.type->value->info)});
  }
  structure_->observers[id].push_back(std::move(sink));
}

void Model::add_record_sink(const std::type_info& type, const tidewarp::detail::Box& box,
                            std::function<void(Time, const void*)> sink) {
  structure()->require_open();
  structure_->record_sinks.push_back({&type, &box, std::move(sink)});
}

void Model::trace(std::function<void(const Record&)> sink) {
  structure()->require_open();
  if (sink) structure_->tracers.push_back(std::move(sink));
}

void Model::atomics_per_lp(unsigned most) {
  structure()->require_open();
  if (most > max_atomics_per_lp) {
    throw ModelError(structure_->nodes[0].name + " cannot have " + std::to_string(most) +
                     " atomics in an LP; the limit is " + std::to_string(max_atomics_per_lp));
  }
  structure_->atomics_per_lp = most;
}

void Model::check() const { structure()->freeze(); }

}  // namespace tidewarp::devs
