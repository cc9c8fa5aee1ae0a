#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "tools/app/host/host.hpp"
#include "tools/app/trace/event_filter.hpp"
#include "tools/app/trace/stream.hpp"

namespace tidewarp::program {

/// Streams the committed events to a file: in the Trace Event format if its name ends in `.json`,
/// and else as CSV.
class EventFile final : public Observer {
 public:
  EventFile(const std::string& path, EventFilter filter);

  /// Throws `InputError` if the filter names an LP that the model lacks.
  void begin(Simulation& simulation) override;
  void go_on_from(const std::vector<FileMark>& marks) {
    if (rows_.go_on_from(marks)) separator_ = ",\n";
  }
  [[nodiscard]] RowStream& rows() { return rows_; }
  void finish() { rows_.finish(for_perfetto_ ? "\n]}\n" : ""); }

 private:
  struct Event {
    Time time;
    LpId sender;
    LpId target;
    const std::string& message;
  };

  void add_row(const Simulation& simulation, const Event& event);
  void add_instant(const Simulation& simulation, const Event& event);
  void add_object(const Json& object);

  bool for_perfetto_;
  EventFilter filter_;
  RowStream rows_;
  std::unordered_map<const std::type_info*, std::string> type_names_;
  /// Perfetto shows each simulation as a process, and each LP as a thread with a name.
  unsigned simulations_ = 0;
  std::vector<bool> has_track_;
  const char* separator_ = "\n";
};

}  // namespace tidewarp::program
