// What the calling thread pays: to start LPs, for each of many short runs, and for each record.
// usage: host_costs start|step|output THREADS auto|plain SCALE

#include <chrono>
#include <cstdint>
#include <exception>
#include <iostream>
#include <stdexcept>
#include <string>
#include <tidewarp/tidewarp.hpp>
#include <vector>

namespace {

namespace tw = tidewarp;

struct Token {};
struct Passed {
  std::uint64_t count;
};

struct Node {
  void start(tw::Context& ctx) const {
    ctx.send(ctx.self(*this), ctx.random().uniform(0, 2), Token{});
  }
  void handle(tw::Context& ctx, const Token& token) {
    ctx.emit(Passed{++passed});
    tw::Random& random = ctx.random();
    const auto to = random.below(16) == 0 ? all[random.below(all.size())] : ctx.self(*this);
    ctx.send(to, 0.5 + random.exponential(0.5), token);
  }

  tw::Group<Node> all;
  std::uint64_t passed = 0;
};

struct Timed {
  double seconds;
  double count;
};

void add_nodes(tw::Simulation& sim, double count) {
  const auto all = sim.add<Node>(static_cast<std::size_t>(count));
  for (const auto node : all) sim[node].all = all;
}

Timed start(const tw::Options& options, double scale) {
  tw::Simulation sim(options);
  add_nodes(sim, 1e6 * scale);
  sim.next_time();
  return {sim.report().setup_seconds, static_cast<double>(sim.size())};
}

/// Calls of four events each, after a long one that has woken the workers.
Timed step(const tw::Options& options, double scale) {
  constexpr double nodes = 4096;
  const double calls = 20'000 * scale;
  tw::Simulation sim(options);
  add_nodes(sim, nodes);
  sim.run_until(100 * scale);
  const auto begun = std::chrono::steady_clock::now();
  for (int call = 0; call < calls; ++call) sim.run_until(sim.now() + 4 / nodes);
  return {std::chrono::duration<double>(std::chrono::steady_clock::now() - begun).count(), calls};
}

/// The calling thread's part of the output, which needs more than one worker.
Timed output(tw::Options options, double scale) {
  options.diagnose = true;
  tw::Simulation sim(options);
  add_nodes(sim, 4096);
  std::uint64_t sum = 0;
  sim.on_output<Passed>([&](const Passed& passed) { sum += passed.count; });
  sim.run_until(200 * scale);
  const tw::Diagnosis::Work work = sim.diagnosis().output;
  return {work.seconds, static_cast<double>(work.count)};
}

}  // namespace

int main(int count, char** arguments) {
  try {
    const std::vector<std::string> words(arguments + 1, arguments + count);
    if (words.size() != 4 || (words[0] != "start" && words[0] != "step" && words[0] != "output")) {
      throw std::invalid_argument("usage: host_costs start|step|output THREADS auto|plain SCALE");
    }
    const tw::Options options{
        .threads = static_cast<unsigned>(std::stoul(words[1])),
        .optimism = words[2] == "plain" ? tw::Optimism::plain : tw::Optimism::automatic};
    const double scale = std::stod(words[3]);
    const Timed timed = words[0] == "start"  ? start(options, scale)
                        : words[0] == "step" ? step(options, scale)
                                             : output(options, scale);
    std::cout << R"({"seconds": )" << timed.seconds << R"(, "count": )" << timed.count << "}\n";
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
