// Gives the reader bytes as they are, and as the blocks of a part whose checksums are right.

#include <filesystem>
#include <fstream>
#include <sstream>

#include "snapshot/parts.hpp"
#include "tests/kernel/snapshots/inventory.hpp"
#include "tidewarp/detail/backstage.hpp"
#include "tools/app/host/cover.hpp"

namespace {

using tidewarp::Simulation;
using tidewarp::detail::Backstage;
using tidewarp::detail::PartKind;

/// An input's first byte.
enum class Way : std::uint8_t { raw, heading, lps, journal, cover };

Simulation model() {
  Simulation sim({.threads = 1});
  inventory::build(sim);
  sim.on_output<inventory::Goods>([](const inventory::Goods& /*goods*/) {});
  return sim;
}

std::string part(PartKind kind, std::initializer_list<std::string_view> blocks) {
  std::ostringstream out;
  tidewarp::detail::PartWriter writer(out, kind);
  for (const std::string_view block : blocks) writer.add(block);
  writer.finish();
  return out.str();
}

std::vector<std::string> blocks_of(const std::string& bytes, PartKind kind) {
  std::istringstream in(bytes);
  tidewarp::detail::PartReader reader(in, kind);
  std::vector<std::string> blocks;
  for (std::string_view block = reader.next(); !block.empty(); block = reader.next())
    blocks.emplace_back(block);
  return blocks;
}

std::vector<std::string> sound_image;

void write_seeds(const std::filesystem::path& folder) {
  const auto seed = [&](Way way, const std::string& bytes) {
    std::ofstream(folder / std::to_string(static_cast<int>(way)))
        << static_cast<char>(way) << bytes;
  };
  Simulation sim = model();
  sim.run_until(1);
  std::ostringstream image;
  sim.save(image);
  sound_image = blocks_of(image.str(), PartKind::image);
  seed(Way::raw, image.str());
  seed(Way::heading, sound_image.at(0));
  seed(Way::lps, sound_image.at(1));

  struct Teller {
    void start(tidewarp::Context& ctx) const { ctx.emit(inventory::Goods{.text = "news"}); }
  };
  Simulation telling({.threads = 1});
  telling.add(Teller{});
  telling.on_output<inventory::Goods>([](const inventory::Goods& /*goods*/) {});
  std::ostringstream journal;
  Backstage(telling).begin_journal(journal);
  telling.run();
  Backstage(telling).end_journal();
  seed(Way::journal, blocks_of(journal.str(), PartKind::journal).at(0));

  const tidewarp::program::Cover cover{
      {{"the seed", "1"}}, 5, {{.marks{{{"--trace", "t.csv"}}, {{{tidewarp::LpId{}, "q"}, 1}}}}}};
  std::ostringstream covered;
  Backstage::write_cover(covered, tidewarp::detail::form<tidewarp::program::Cover>(), &cover);
  seed(Way::cover, blocks_of(covered.str(), PartKind::cover).at(0));
}

void read(Way way, const std::string& bytes) {
  Simulation sim = model();
  std::istringstream in(bytes);
  if (way == Way::cover) {
    tidewarp::program::Cover cover;
    in.str(part(PartKind::cover, {bytes}));
    return Backstage::read_cover(in, tidewarp::detail::form<tidewarp::program::Cover>(), &cover);
  }
  if (way == Way::journal) {
    in.str(part(PartKind::journal, {bytes}));
    return Backstage(sim).replay_journal(in);
  }
  if (way == Way::heading) in.str(part(PartKind::image, {bytes, sound_image[1]}));
  if (way == Way::lps) in.str(part(PartKind::image, {sound_image[0], bytes}));
  sim.load(in);
  std::ostringstream again;
  sim.save(again);
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): libFuzzer gives the names.
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  write_seeds("corpus");
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  try {
    read(static_cast<Way>(data[0] % 5), std::string(data + 1, data + size));
  } catch (const tidewarp::SnapshotError&) {
    return 0;  // Any other exception is a finding.
  }
  return 0;
}
// NOLINTEND(readability-identifier-naming)
