#include "ranks/agreement.hpp"

#include <bit>

#include "bytes/shapes.hpp"
#include "snapshot/image.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"
#include "tidewarp/snapshot_error.hpp"

namespace tidewarp::detail {
namespace {

struct Built {
  std::string program;
  unsigned threads = 0;
  Outline outline{};
  std::uint32_t homes = 0;
  std::uint32_t states = 0;
};

struct Course {
  Time end = 0;
  std::uint64_t injections = 0;
  std::uint32_t sinks = 0;
  bool pausing = false;
};

[[noreturn]] void refuse_rank(Wire& wire, std::size_t rank, const std::string& how) {
  wire.parting = "rank " + std::to_string(rank) + " differs from rank 0: " + how;
  throw RanksDiffer(wire.parting);
}

std::string difference(const Built& first, const Built& other) {
  if (other.program != first.program) return "it is another program, or another build of it";
  if (other.threads != first.threads) {
    return "it has " + std::to_string(other.threads) + " threads, and rank 0 has " +
           std::to_string(first.threads) + "; give all the same number";
  }
  if (std::string text = first.outline.difference_of(other.outline); !text.empty()) return text;
  if (other.homes != first.homes) return "it has another partition";
  return other.states == first.states
             ? ""
             : "its LPs start in other states, or have a member that was never set";
}

/// Of the LPs that every rank holds and will be sent.
std::uint32_t hash_states(Glossary& glossary, std::size_t first) {
  Saver saver(&glossary);
  std::uint32_t sum = 0;
  for (const LpTable::Run& run : glossary.lps.runs()) {
    if (run.is_spread || run.type->never_undone) continue;
    for (std::size_t i = std::max(run.first, first); i < run.first + run.count; ++i) {
      const LpId id{static_cast<std::uint32_t>(i)};
      saver.text().clear();
      try {
        if (i == run.first) check_form(run.type->form());
        saver.value(run.type->form(), glossary.lps[id].state());
      } catch (const SnapshotError& error) {
        throw SnapshotError(glossary.lps.describe(id) + ": " + error.what());
      }
      sum = checksum(saver.text(), sum);
    }
  }
  return sum;
}

}  // namespace

void Agreement::check_model(Glossary& glossary, std::size_t first_new) const {
  Wire& wire = *setting_.options.ranks;
  const Table<WorkerId>& homes = layout_.homes();
  std::vector<Built> all(wire.ranks);
  Council(wire, nullptr)
      .exchange(
          "starts LPs",
          [&](Saver& saver) {
            glossary.check_messages(true);
            saver(Built{wire.program, layout_.threads(),
                        Outline::of(glossary, setting_.options.seed),
                        checksum({reinterpret_cast<const char*>(homes.data()),
                                  homes.size() * sizeof(WorkerId)}),
                        hash_states(glossary, first_new)});
            return false;
          },
          [&](unsigned rank, Loader& loader) { loader(all[rank]); });
  for (std::size_t rank = 1; rank < all.size(); ++rank) {
    const std::string how = difference(all[0], all[rank]);
    if (!how.empty()) refuse_rank(wire, rank, how);
  }
}

void Agreement::note_injection(const Event& event) {
  for (const std::uint64_t word : {std::bit_cast<std::uint64_t>(event.stamp.time),
                                   event.stamp.key.high, std::uint64_t{index(event.target)}}) {
    injections_ = scramble(injections_ + golden_ratio) ^ word;
  }
}

bool Agreement::begin_run(Glossary& glossary, Time end) {
  Wire& wire = *setting_.options.ranks;
  const Supervisor& supervisor = setting_.supervisor;
  Course own{end, injections_, 0, supervisor.pausing()};
  for (const Supervisor::Listener& sink : supervisor.sinks())
    own.sinks = checksum(sink.box->form().info->name(), own.sinks + (sink.is_trace ? 1 : 0));
  const std::vector<Course> all = Council(wire, nullptr).gather("runs the simulation", own);
  for (std::size_t rank = 1; rank < all.size(); ++rank) {
    if (all[rank].end != all[0].end) {
      refuse_rank(wire, rank,
                  "it runs until " + number_text(all[rank].end) + ", and rank 0 until " +
                      number_text(all[0].end));
    }
    if (all[rank].injections != all[0].injections)
      refuse_rank(wire, rank, "it injects other events");
    if (all[rank].sinks != all[0].sinks) refuse_rank(wire, rank, "it has other output sinks");
  }
  if (sinks_checked_ != supervisor.sinks().size()) glossary.check_messages(true);
  sinks_checked_ = supervisor.sinks().size();
  return std::ranges::any_of(all, &Course::pausing);
}

std::exception_ptr Agreement::end_run(std::exception_ptr own) const {
  const auto text = own ? std::optional(exception_text(own)) : std::nullopt;
  const auto all = Council(*setting_.options.ranks, nullptr).gather("ends a run", text);
  for (std::size_t rank = 0; rank < all.size() && !own; ++rank) {
    if (const auto& theirs = all[rank]) {
      own = std::make_exception_ptr(
          std::runtime_error("on rank " + std::to_string(rank) + ": " + *theirs));
    }
  }
  return own;
}

}  // namespace tidewarp::detail
