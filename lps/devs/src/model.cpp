#include "tidewarp/devs/model.hpp"

#include <cmath>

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

}  // namespace

std::string Component::path() const { return structure_->path(node_); }

void Component::set_placement(const Placement& placement) const {
  structure_->require_open();
  if (!(placement.weight >= 0 && std::isfinite(placement.weight))) {
    structure_->add_fault({node_, "has the weight " + detail::number_text(placement.weight) +
                                      "; a weight is finite and at least 0"});
  }
  structure_->nodes[node_].placement = placement;
}

std::uint32_t Coupled::make_node(detail::Structure* structure, std::string name,
                                 const detail::AtomicType* type, detail::AnyValue initial) {
  structure->require_open();
  const std::uint32_t node = next_index(structure->nodes.size(), "components");
  if (name.empty() || name.find('.') != std::string::npos) {
    structure->add_fault({node, "has the name '" + name + "'; a name is not empty and has no dot"});
  }
  structure->nodes.push_back({std::move(name), type, std::move(initial)});
  if (type == nullptr) return node;

  for (const detail::PortType& port : type->ports) {
    if (structure->find_port(node, port.name) != detail::none) {
      structure->add_fault({node, "has two ports named '" + std::string(port.name) + "'"});
    }
    const std::uint32_t id = next_index(structure->ports.size(), "ports");
    (&port == type->ports.data() ? structure->nodes[node].first_port
                                 : structure->ports.back().next) = id;
    structure->ports.push_back({&port, node, detail::none});
  }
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
  if (structure_->find_port(node_, name) != detail::none) {
    structure_->add_fault({node_, "has two ports named '" + name + "'"});
    return;
  }
  const std::uint32_t id = next_index(structure_->ports.size(), "ports");
  auto& declared = structure_->declared_ports.emplace_back();
  declared.name = std::move(name);
  declared.type = {declared.name, is_input, &value};
  std::uint32_t& first = structure_->nodes[node_].first_port;
  structure_->ports.push_back({&declared.type, node_, first});
  first = id;
  structure_->declared_port_ids.emplace(detail::Structure::PortKey{node_, declared.name}, id);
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
