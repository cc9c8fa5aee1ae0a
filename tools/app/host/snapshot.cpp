#include "tools/app/host/snapshot.hpp"

#include <algorithm>

#include "tidewarp/app/parameters.hpp"
#include "tidewarp/detail/backstage.hpp"

namespace tidewarp::program {

using detail::Backstage;
using detail::FileStream;

Snapshot::Snapshot(std::string path, const Facts& facts, const Facts& defaults)
    : path_(std::move(path)) {
  try {
    find_pieces(detail::open_to_read(path_));
  } catch (const SnapshotError& error) {
    refuse(error.what());
  }
  compare(facts, defaults);
}

void Snapshot::find_pieces(const detail::SharedFile& file) {
  FileStream in(file);
  hash_ = Backstage::check_part(in);
  Backstage::read_cover(in.seekg(0), detail::form<Cover>(), &cover_);
  for (const Stage& stage : cover_.stages) {
    if (&stage != cover_.stages.data() && stage.call <= (&stage - 1)->call)
      refuse("its parts are out of order");
    std::vector<Piece>& pieces = pieces_.emplace_back();
    while (pieces.size() < std::uint64_t{stage.journals} + (stage.has_image ? 1 : 0)) {
      const std::uint64_t start = in.position();
      hash_ = hash_ * 0x100000001b3U ^ Backstage::check_part(in);
      pieces.push_back({file, start, in.position() - start});
    }
  }
  if (char more = 0; in.read(&more, 1)) refuse("it goes on after its end, so it has been altered");
}

/// A parameter that only this release has must be left at its default.
void Snapshot::compare(const Facts& facts, const Facts& defaults) const {
  const auto shown = [](const Facts& all, const std::string& name) {
    const auto found = all.find(name);
    return found == all.end() ? "none" : found->second;
  };
  const auto check = [&](const std::string& name) {
    const std::string saved = shown(cover_.facts, name);
    const std::string given = shown(facts, name);
    if (saved != given)
      refuse("it was saved with " + name + " " + saved + ", and this run has " + given);
  };
  check("the model");
  for (const auto& fact : cover_.facts) check(fact.first);
  for (const auto& fact : facts) {
    if (!fact.first.starts_with("the parameter ") || shown(defaults, fact.first) != fact.second)
      check(fact.first);
  }
}

const Stage* Snapshot::last_for(Time end) const {
  if (cover_.stages.empty()) return nullptr;
  const auto first_cut = std::ranges::find_if(cover_.stages, &Stage::reached_end);
  return end == cover_.end || first_cut == cover_.stages.end() ? &cover_.stages.back()
                                                               : &*first_cut;
}

const Stage* Snapshot::stage_of(std::uint64_t call) const {
  const auto found = std::ranges::lower_bound(cover_.stages, call, {}, &Stage::call);
  return found != cover_.stages.end() && found->call == call && found->has_image ? &*found
                                                                                 : nullptr;
}

std::span<const Piece> Snapshot::journals_of(const Stage& stage) const {
  return std::span(pieces_[static_cast<std::size_t>(&stage - cover_.stages.data())])
      .first(stage.journals);
}

void Snapshot::restore(Simulation& simulation, const Stage& stage) const {
  try {
    const Piece& image = pieces_[static_cast<std::size_t>(&stage - cover_.stages.data())].back();
    FileStream states(image.file, image.start);
    simulation.load(states);
    for (const Piece& journal : journals_of(stage)) {
      FileStream records(journal.file, journal.start);
      Backstage(simulation).replay_journal(records);
    }
  } catch (const SnapshotError& error) {
    refuse(error.what());
  }
}

void Snapshot::refuse(const std::string& cause) const {
  throw app::InputError("cannot resume from '" + path_ + "': " + cause);
}

}  // namespace tidewarp::program
