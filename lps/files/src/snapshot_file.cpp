#include "tidewarp/snapshot_file.hpp"

#include <optional>

#include "tidewarp/detail/file_streams.hpp"
#include "tidewarp/detail/wire.hpp"

namespace tidewarp {
namespace {

/// Throws on every rank if `step` has failed on one.
void attempt_on_all(const Simulation& simulation, const std::string& action,
                    const std::function<void()>& step) {
  std::string failure;
  try {
    step();
  } catch (const SnapshotError& error) {
    failure = error.what();
  }
  const Ranks& ranks = simulation.options().ranks;
  for (const std::string& each :
       ranks ? detail::meet(*ranks, "uses a snapshot's file", failure) : std::vector{failure}) {
    if (!each.empty())
      throw SnapshotError(std::string("cannot ").append(action).append(": ").append(each));
  }
}

}  // namespace

void save_snapshot(Simulation& simulation, const std::string& path) {
  const std::string action = "save '" + path + "'";
  const Ranks& ranks = simulation.options().ranks;
  std::optional<detail::Replacement> file;
  attempt_on_all(simulation, action, [&] {
    if (!ranks || ranks->rank == 0) file.emplace(path);
  });
  attempt_on_all(simulation, action, [&] {
    std::ostream nowhere(nullptr);
    simulation.save(file ? file->stream() : nowhere);
    if (file) file->commit();
  });
}

void load_snapshot(Simulation& simulation, const std::string& path) {
  const std::string action = "load '" + path + "'";
  std::optional<detail::FileStream> file;
  attempt_on_all(simulation, action, [&] { file.emplace(detail::open_to_read(path)); });
  attempt_on_all(simulation, action, [&] {
    simulation.load(*file);
    if (char more = 0; file->read(&more, 1)) throw SnapshotError("it goes on after its end");
  });
}

}  // namespace tidewarp
