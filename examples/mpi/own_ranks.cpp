// A host that starts MPI itself, and runs one model on all its ranks. Start it with mpirun.

#include <iostream>
#include <numeric>
#include <tidewarp/mpi.hpp>
#include <tidewarp/tidewarp.hpp>

namespace {

namespace tw = tidewarp;

struct Token {};

struct Link {
  tw::Address<Link> next;
  int passes = 0;

  void start(tw::Context& ctx) const { ctx.send(next, 1.0, Token{}); }
  void handle(tw::Context& ctx, const Token& token) {
    ++passes;
    ctx.send(next, 1.0, token);
  }
};

std::vector<int> simulate(MPI_Comm communicator) {
  tw::Simulation sim({.threads = 1, .ranks = tw::mpi::ranks(communicator)});
  const auto ring = sim.add_each<Link>(1000, [](tw::Group<Link> all, std::size_t position) {
    return Link{all[(position + 1) % all.size()]};
  });
  sim.run_until(100.5);
  return sim.collect(ring, &Link::passes);
}

}  // namespace

int main(int argc, char** argv) {
  int level = 0;
  int rank = 0;
  int ranks = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &level);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const std::vector<int> passes = simulate(MPI_COMM_WORLD);
  const int total = std::accumulate(passes.begin(), passes.end(), 0);
  if (rank == 0) std::cout << ranks << " ranks made " << total << " passes\n";
  MPI_Finalize();
  return total == 100'000 ? 0 : 1;
}
