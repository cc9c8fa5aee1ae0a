// Saves a run, and goes on from the file with another number of threads.

#include <cstdio>
#include <iostream>
#include <tidewarp/snapshot_file.hpp>
#include <tidewarp/tidewarp.hpp>

namespace {

namespace tw = tidewarp;

class Purse {
 public:
  void add(double coin) { coins_.push_back(coin); }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(coins_, owner_);
  }

 private:
  std::vector<double> coins_;
  std::string owner_;
};

struct Coin {
  double value;
};

struct Trader {
  tw::Group<Trader> all;
  Purse purse;

  void start(tw::Context& ctx) { handle(ctx, Coin{1}); }
  void handle(tw::Context& ctx, const Coin& coin) {
    purse.add(coin.value);
    ctx.send(all[ctx.random().below(all.size())], ctx.random().exponential(1.0), coin);
  }
};

tw::Simulation build(unsigned threads) {
  tw::Simulation sim({.threads = threads});
  const auto all = sim.add<Trader>(20);
  for (const auto trader : all) sim[trader].all = all;
  return sim;
}

}  // namespace

int main() {
  tw::Simulation first = build(1);
  first.run_until(50);
  tw::save_snapshot(first, "market.snap");

  tw::Simulation second = build(4);
  tw::load_snapshot(second, "market.snap");
  second.run_until(100);

  std::remove("market.snap");
  first.run_until(100);
  std::cout << second.report().committed_events << " events\n";
  return first.digest() == second.digest() ? 0 : 1;
}
