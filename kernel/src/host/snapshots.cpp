#include "host/snapshots.hpp"

#include "tidewarp/snapshot_error.hpp"

namespace tidewarp::detail {
namespace {

constexpr std::string_view saving = "saves the simulation";

void together(Kernel& kernel, std::string_view purpose, const std::function<void()>& work) {
  kernel.options.ranks ? Council(*kernel.options.ranks, nullptr).together(purpose, work) : work();
}

/// The first rank writes. If it cannot, it says so when the others have sent all.
void save_over_ranks(Wire& wire, Glossary& glossary, LpPacker& packer, std::ostream& out,
                     std::string_view heading) {
  std::optional<PartWriter> writer;
  std::string failure;
  const auto write = [&](const auto& step) {
    try {
      if (wire.rank == 0 && failure.empty()) step();
    } catch (const std::exception& error) {
      failure = error.what();
    }
  };
  write([&] { writer.emplace(out, PartKind::image).add(heading); });
  Council council(wire, &glossary);
  council.exchange(
      saving, [&](Saver& saver) { return packer.pack_block(saver); },
      [&](unsigned /*rank*/, Loader& loader) { write([&] { writer->add(loader.rest()); }); });
  write([&] { writer->finish(); });
  council.together(saving, [&] {
    if (!failure.empty()) throw SnapshotError(failure);
  });
}

}  // namespace

void save_image(Kernel& kernel, std::ostream& out) {
  kernel.need_idle("save");
  if (kernel.job) meet(kernel.job->wire, saving, {});
  const Standing standing = kernel.stand_still();
  Glossary& glossary = kernel.glossary();
  Saver saver(&glossary);
  saver(Outline::of(glossary, kernel.options.seed), standing);
  LpPacker packer(kernel.lps, *kernel.engine(), [&](LpId lp) { return kernel.runs_here(lp); });
  if (kernel.options.ranks)
    return save_over_ranks(*kernel.options.ranks, glossary, packer, out, saver.text());

  PartWriter writer(out, PartKind::image);
  for (bool goes_on = true; goes_on; goes_on = packer.pack_block(saver)) {
    writer.add(saver.text());
    saver.text().clear();
  }
  writer.add(saver.text());
  writer.finish();
}

void load_image(Kernel& kernel, std::istream& in) {
  kernel.need_idle("load");
  Glossary& glossary = kernel.glossary();
  std::optional<PartReader> reader;
  Standing standing;
  together(kernel, "opens a snapshot", [&] {
    Outline outline;
    Loader loader;
    loader.from(reader.emplace(in, PartKind::image).next())(outline, standing);
    const std::string difference =
        Outline::of(glossary, kernel.options.seed).difference_of(outline);
    if (!difference.empty()) throw SnapshotError(difference);
    if (!(standing.now >= 0 && standing.now < never) || standing.injections > Key::max_count ||
        static_cast<unsigned>(standing.stop_reason) > static_cast<unsigned>(StopReason::failed) ||
        (standing.lost_delays > 0 && index(standing.first_lost_delay.lp) >= kernel.lps.size())) {
      loader.reject("the heading");
    }
  });
  kernel.start_over(standing, [&](const std::function<void(const Event&)>& take) {
    together(kernel, "loads a snapshot",
             [&] { unpack_lps(*reader, glossary, standing.now, take); });
  });
}

}  // namespace tidewarp::detail
