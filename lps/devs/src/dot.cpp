// A model as a Graphviz graph: a cluster for each coupled model, with a node for each of its ports,
// and a box for each atomic, whose ports label the ends of its edges.

#include "structure.hpp"

namespace tidewarp::devs {
namespace detail {
namespace {

/// Graphviz reads escapes and HTML entities inside a label.
std::string dot_label(std::string_view text) {
  std::string label = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\') {
      label.append(1, '\\').append(1, letter);
    } else if (letter == '&') {
      label += "&amp;";
    } else if (letter == '\n') {
      label += "\\n";
    } else {
      label += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
    }
  }
  return label + '"';
}

void draw_components(const Structure& structure, std::ostream& out) {
  std::vector<std::uint32_t> open;
  for (const std::uint32_t id : structure.preorder) {
    const Node& node = structure.nodes[id];
    for (; !open.empty() && open.back() != node.parent; open.pop_back()) out << "}\n";
    if (node.type != nullptr) {
      out << 'a' << id << " [label=" << dot_label(node.name) << "];\n";
      continue;
    }
    open.push_back(id);
    out << "subgraph cluster_" << id << " {\nlabel=" << dot_label(node.name) << ";\n";
    for (std::uint32_t port = node.first_port; port != none; port = structure.ports[port].next) {
      out << 'p' << port << " [shape=cds, label=" << dot_label(structure.ports[port].type->name)
          << "];\n";
    }
  }
  for (; !open.empty(); open.pop_back()) out << "}\n";
}

void draw_couplings(const Structure& structure, std::ostream& out) {
  for (const Coupling& coupling : structure.couplings) {
    std::string labels;
    const auto end = [&](std::uint32_t port, const char* attribute) {
      const PortEntry& entry = structure.ports[port];
      if (structure.nodes[entry.node].type == nullptr) {
        out << 'p' << port;
      } else {
        out << 'a' << entry.node;
        labels.append(", ").append(attribute).append(dot_label(entry.type->name));
      }
    };
    end(coupling.from, "taillabel=");
    out << " -> ";
    end(coupling.to, "headlabel=");
    out << " [style=" << (coupling.translator == none ? "solid" : "dashed") << labels << "];\n";
  }
}

}  // namespace
}  // namespace detail

std::string Model::dot() const {
  check();
  std::ostringstream out;
  out.imbue(std::locale::classic());
  out << "digraph {\nrankdir=LR;\nranksep=1;\nnode [shape=box];\nedge [fontsize=10];\n";
  detail::draw_components(*structure_, out);
  detail::draw_couplings(*structure_, out);
  out << "}\n";
  return out.str();
}

}  // namespace tidewarp::devs
