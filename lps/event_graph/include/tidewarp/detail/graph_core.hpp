#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "tidewarp/context.hpp"
#include "tidewarp/undoable.hpp"

// The part of an event graph that does not depend on the modeller's types.

namespace tidewarp::graph::detail {

/// An event's identity. It is apart from its graph, so that two graphs can name each other's events
/// without owning each other.
struct EventName : std::enable_shared_from_this<EventName> {
  std::string graph;
  std::string event;
  std::size_t index = 0;
};

/// The occurrences that an LP has scheduled for itself and that a cancelling edge may take back.
class Agenda {
 public:
  struct Entry {
    std::size_t event;
    std::int64_t key;
    Time time;
    std::uint64_t ticket;
  };

  std::uint64_t new_ticket() { return tickets_++; }
  void add(const Entry& entry, Timer timer);
  void remove(const Entry& entry);
  /// Cancels the earliest occurrence of `event`, with `key` if one is given. False if there is
  /// none.
  bool cancel_next(Context& ctx, std::size_t event, std::optional<std::int64_t> key);

  template <class Archive>
  void serialize(Archive& archive) {
    archive(filed_, tickets_);
  }

 private:
  /// Each occurrence is filed twice, with its key and with none, so that both searches are quick.
  struct Place {
    std::size_t event;
    std::optional<std::int64_t> key;
    Time time;
    std::uint64_t ticket;

    auto operator<=>(const Place&) const = default;
  };

  UndoableMap<Place, std::pair<Timer, std::int64_t>> filed_;
  std::uint64_t tickets_ = 0;
};

/// An event that is occurring.
struct Firing {
  Context& ctx;
  void* lp;
  const void* parameter;
  Agenda* agenda;  // Null in a graph with no cancelling edge.
};

template <class Result>
using Rule = std::function<Result(const Firing&)>;

/// An edge. As it stands it cancels; a scheduling edge overrides `follow`.
struct Arc {
  Arc() = default;
  Arc(const Arc&) = delete;
  Arc& operator=(const Arc&) = delete;
  virtual ~Arc() = default;

  virtual void follow(const Firing& firing) const;

  std::shared_ptr<const EventName> from;
  std::shared_ptr<const EventName> to;
  Rule<bool> condition;
  Rule<Time> delay;
  Rule<std::int64_t> key;
  Priority priority{};
  bool cancels = false;
  bool cancels_all = false;
  bool remote = false;
  bool lacks_parameter = false;
  bool cancellable = false;  // Some edge cancels its target.
  std::string condition_label;
  std::string delay_label;
  std::string parameter_label;
};

class GraphCore {
 public:
  explicit GraphCore(std::string name) : name_(std::move(name)) {}

  const EventName* add_event(std::string name, Rule<void> change);
  void add_arc(const EventName* from, const EventName* to, std::unique_ptr<Arc> arc);
  void add_variable(std::string name, Rule<double> read);
  /// For changing `arc`, which is refused once the graph is sealed.
  template <class SomeArc>
  SomeArc& edit(SomeArc* arc) const {
    require_open();
    return *arc;
  }
  void set_delay(Arc* arc, Time delay) const;

  /// Checks the graph, which LPs may share from then on.
  void seal();
  void fire(const EventName* event, const Firing& firing) const;

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const EventName* first_event() const { return vertices_.front().name.get(); }
  [[nodiscard]] bool has_cancelling_edges() const { return has_cancelling_edges_; }
  [[nodiscard]] std::string dot() const;

  /// It is shared, and so never saved. This shows the kernel what messages may point to.
  template <class Archive>
  void serialize(Archive& archive) {
    for (const Vertex& vertex : vertices_) archive(vertex.name);
  }

 private:
  struct Vertex {
    std::shared_ptr<const EventName> name;
    Rule<void> change;
    std::vector<std::unique_ptr<Arc>> arcs{};
    bool cancelled = false;
  };

  [[nodiscard]] bool owns(const EventName* event) const;
  void require_open() const;
  void require_own(const EventName* event) const;
  [[noreturn]] void refuse(const std::string& cause) const;
  [[noreturn]] void refuse(const Arc& arc, const std::string& cause) const;

  std::string name_;
  std::vector<Vertex> vertices_;
  std::set<std::string> event_names_;
  std::vector<std::pair<std::string, Rule<double>>> variables_;
  bool has_cancelling_edges_ = false;
  bool sealed_ = false;
};

}  // namespace tidewarp::graph::detail
