#include "tools/app/run/distribute.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "tidewarp/app/parameters.hpp"
#include "tidewarp/detail/wire.hpp"
#include "tools/app/host/warnings.hpp"
#include "tools/app/io/launcher.hpp"
#include "tools/app/io/process.hpp"

namespace tidewarp::program {
namespace {

/// A model's own printing too.
void fall_silent() {
  const detail::Descriptor nowhere(open("/dev/null", O_WRONLY | O_CLOEXEC));
  dup2(nowhere.number(), STDOUT_FILENO);
  silence_warnings();
}

/// Meets the others wherever they wait next, so that none waits for ever.
void announce_failure(detail::Wire& wire) {
  try {
    detail::meet(wire, "has failed: " + current_error(), {});
  } catch (const detail::RanksDiffer&) {
    return;  // They have heard.
  }
}

}  // namespace

int as_one_rank(const std::string& mpi_module, const std::function<int(const Ranks&)>& work) {
  const Ranks ranks = join_job(mpi_module);
  if (!ranks) return work(ranks);
  if (ranks->rank != 0) fall_silent();
  try {
    int status = work(ranks);
    for (const std::string& theirs : detail::meet(*ranks, "has finished", std::to_string(status)))
      status = std::max(status, std::stoi(theirs));
    return ranks->rank == 0 ? status : exit_done;
  } catch (const detail::RanksDiffer& error) {
    if (ranks->rank == 0) throw app::InputError(error.what());
  } catch (...) {
    announce_failure(*ranks);
    if (ranks->rank == 0) throw;
  }
  return exit_done;
}

void require_same(const Ranks& ranks, const Facts& facts) {
  std::string own = "the program " + ranks->program + '\0';
  for (const auto& [name, value] : facts) own.append(name).append(" ").append(value) += '\0';
  const std::vector<std::string> all = detail::meet(*ranks, "begins a run", own);
  for (std::size_t rank = 1; rank < all.size(); ++rank) {
    if (all[rank] == all[0]) continue;
    const auto at =
        static_cast<std::size_t>(std::ranges::mismatch(all[0], all[rank]).in1 - all[0].begin());
    const std::size_t start = at == 0 ? 0 : all[0].rfind('\0', at - 1) + 1;
    ranks->parting = "rank " + std::to_string(rank) + " differs from rank 0: " +
                     (start == 0 ? "it is another program, or another build of it"
                                 : "it has " + std::string(&all[rank][start]) +
                                       ", and rank 0 has " + std::string(&all[0][start]));
    throw detail::RanksDiffer(ranks->parting);
  }
}

}  // namespace tidewarp::program
