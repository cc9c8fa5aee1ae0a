#include <map>
#include <string>

#include "tidewarp/detail/graph_core.hpp"

namespace tidewarp::graph::detail {
namespace {

/// A `label` attribute that shows `text` as it is. Graphviz reads escapes and entities in a label.
std::string graph_label(const std::string& text) {
  std::string label = "label=\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') label += '\\';
    if (c == '&') {
      label += "&amp;";
    } else if (c == '\n') {
      label += "\\n";
    } else {
      label += static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
  }
  return label + '"';
}

/// The usual notation: (condition), delay, [parameter].
std::string arc_caption(const Arc& arc) {
  std::string caption;
  const auto add = [&](const char* before, const std::string& part, const char* after) {
    if (part.empty()) return;
    if (!caption.empty()) caption += '\n';
    caption.append(before).append(part).append(after);
  };
  add("(", arc.condition_label, ")");
  add("", arc.delay_label, "");
  add("[", arc.parameter_label, "]");
  if (arc.cancels_all) add("", "all", "");
  if (arc.priority != Priority{})
    add("priority ", std::to_string(static_cast<int>(arc.priority)), "");
  return caption;
}

}  // namespace

std::string GraphCore::dot() const {
  std::string nodes;
  std::string edges;
  for (const Vertex& vertex : vertices_) {
    nodes += "  e" + std::to_string(vertex.name->index) + " [" + graph_label(vertex.name->event) +
             "];\n";
  }
  std::map<const EventName*, std::string> elsewhere;
  for (const Vertex& vertex : vertices_) {
    for (const auto& arc : vertex.arcs) {
      std::string target = "e" + std::to_string(arc->to->index);
      if (arc->remote || !owns(arc->to.get())) {
        const auto [found, is_new] =
            elsewhere.try_emplace(arc->to.get(), "x" + std::to_string(elsewhere.size()));
        target = found->second;
        if (is_new) {
          nodes += "  " + target + " [" + graph_label(arc->to->graph + "." + arc->to->event) +
                   ", shape=box];\n";
        }
      }
      edges += "  e" + std::to_string(vertex.name->index) + " -> " + target + " [" +
               graph_label(arc_caption(*arc)) + (arc->cancels ? ", style=dashed];\n" : "];\n");
    }
  }
  return "digraph {\n  rankdir=LR;\n  " + graph_label(name_) + ";\n" + nodes + edges + "}\n";
}

}  // namespace tidewarp::graph::detail
