#include "tools/app/io/launcher.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <optional>

#include "tidewarp/app/parameters.hpp"
#include "tools/app/io/csv.hpp"
#include "tools/app/io/process.hpp"

namespace tidewarp::program {
namespace {

/// What the environment says of the job.
struct Launch {
  std::string evidence;
  double least_ranks;
};

std::optional<double> number_in(const char* variable) {
  const char* text = std::getenv(variable);  // NOLINT(concurrency-mt-unsafe): nothing sets any.
  return text == nullptr ? std::nullopt : as_number(text);
}

/// None if this process is known to be alone.
std::optional<Launch> find_launch() {
  const std::optional<double> pmix_rank = number_in("PMIX_RANK");
  // Open MPI sets the first, and MPICH's launcher and Slurm's PMI-2 the second. Slurm sets the
  // third for tasks that share nothing too, so it counts only beside PMIx.
  for (const char* variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    const std::optional<double> size = number_in(variable);
    if (!size || (variable[0] == 'S' && !pmix_rank)) continue;
    if (*size > 1) return Launch{fmt::format("{}={}", variable, *size), *size};
    if (pmix_rank.value_or(0) == 0) return std::nullopt;
  }
  // PMIx tells the size of the job only to a process that joins it.
  if (!pmix_rank) return std::nullopt;
  return Launch{fmt::format("PMIX_RANK={}", *pmix_rank), *pmix_rank + 1};
}

void* find_in_module(const std::string& path, const char* name) {
  // Global, because MPI loads modules of its own that look its symbols up. It is never unloaded.
  void* module = dlopen(path.c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* entry = module == nullptr ? nullptr : dlsym(module, name);
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread loads anything yet.
  if (entry == nullptr) throw std::runtime_error(std::string("cannot load MPI: ") + dlerror());
  return entry;
}

/// `Entry` is the type of the module's function `name`, which starts MPI.
template <class Entry>
auto join(const std::string& module, const char* name, const char* work)
    -> std::unique_ptr<std::remove_pointer_t<std::invoke_result_t<Entry>>> {
  const std::optional<Launch> launch = find_launch();
  if (!launch) return nullptr;
  std::error_code unreachable;
  const std::string path = std::filesystem::exists(module, unreachable)
                               ? module
                               : beside_program(TIDEWARP_MODULE_FROM_PROGRAM);
  if (!std::filesystem::exists(path, unreachable)) {
    if (launch->least_ranks == 1) return nullptr;  // If there are others, they refuse.
    throw app::InputError("this Tidewarp was built without MPI: there is no " +
                          (module.empty() ? path : module));
  }
  std::unique_ptr<std::remove_pointer_t<std::invoke_result_t<Entry>>> ranks(
      reinterpret_cast<Entry>(find_in_module(path, name))());
  if (!ranks) throw std::runtime_error("this MPI library cannot be used by a program with threads");
  if (ranks->size() < launch->least_ranks) {
    throw app::InputError(fmt::format(
        "the launcher set {}, but {} sees {} rank{}, so each would run the whole {}. The "
        "launcher belongs to another MPI; use this one's mpirun, or srun --mpi=pmix",
        launch->evidence, ranks->library(), ranks->size(), ranks->size() == 1 ? "" : "s", work));
  }
  return ranks->size() > 1 ? std::move(ranks) : nullptr;
}

}  // namespace

std::unique_ptr<SweepRanks> join_sweep(const std::string& module) {
  return join<decltype(&tidewarp_join_ranks)>(module, "tidewarp_join_ranks", "sweep");
}

Ranks join_job(const std::string& module) {
  const std::shared_ptr job =
      join<decltype(&tidewarp_join_job)>(module, "tidewarp_join_job", "model");
  return job ? Ranks(job, &job->wire()) : nullptr;
}

}  // namespace tidewarp::program
