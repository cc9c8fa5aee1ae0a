// A model whose states and messages own heap memory, to compare allocators. Each LP remembers its
// latest letters; a letter is freed by the worker that hosts its reader, often not its writer's.

#include <cstdint>
#include <exception>
#include <iostream>
#include <map>
#include <string>
#include <utility>

#include "tidewarp/tidewarp.hpp"

namespace {

constexpr std::size_t correspondents = 1024;
constexpr std::size_t letters_kept = 8;

struct Letter {
  std::string text;
};

struct Correspondent {
  tidewarp::Group<Correspondent> all;
  std::map<std::uint64_t, std::string> kept;
  std::uint64_t received = 0;

  void start(tidewarp::Context& ctx) const { write(ctx); }

  void handle(tidewarp::Context& ctx, const Letter& letter) {
    kept.emplace(received++, letter.text);
    if (kept.size() > letters_kept) kept.erase(kept.begin());
    write(ctx);
  }

  void write(tidewarp::Context& ctx) const {
    tidewarp::Random& random = ctx.random();
    const auto reader = random.bernoulli(0.25) ? all[random.below(all.size())] : ctx.self(*this);
    Letter letter{std::string(32 + random.below(224), 'x')};
    ctx.send(reader, 0.1 + random.exponential(1.0), std::move(letter));
  }
};

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 3) {
    std::cerr << "usage: " << argv[0] << " THREADS END\n";
    return 2;
  }
  tidewarp::Simulation sim({.threads = static_cast<unsigned>(std::stoul(argv[1]))});
  const auto all = sim.add<Correspondent>(correspondents);
  for (const auto lp : all) sim[lp].all = all;
  const tidewarp::Report report = sim.run_until(std::stod(argv[2]));
  std::cout << R"({"seconds": )" << report.run_seconds << R"(, "count": )"
            << report.committed_events << "}\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << argv[0] << ": " << error.what() << '\n';
  return 1;
}
