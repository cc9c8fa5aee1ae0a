#include "tests/kernel/toys.hpp"

#include <bit>

#include "tests/kernel/random_models/script.hpp"

namespace tidewarp::test {

Act say(const std::string& text) {
  return [text](Context& ctx, Puppet& self) {
    self.log += text;
    ctx.emit(text);
  };
}

Act repeat(std::uint64_t times, Time period, const Act& act) {
  return [=](Context& ctx, Puppet& self) {
    if (times > 1) ctx.send(ctx.self(self), period, repeat(times - 1, period, act));
    act(ctx, self);
  };
}

void Hopper::start(Context& ctx) const {
  ctx.send(ctx.self(*this), ctx.random().exponential(1.0), Hop{});
}

void Hopper::handle(Context& ctx, const Hop& /*hop*/) {
  hash = mix(hash, std::bit_cast<std::uint64_t>(ctx.now()));
  ctx.emit(hash);
  const Address<Hopper> target = all[ctx.random().below(all.size())];
  ctx.send(target, ctx.random().exponential(1.0), Hop{});
}

Group<Hopper> add_hoppers(Simulation& sim, std::size_t count) {
  const auto all = sim.add<Hopper>(count);
  for (const auto hopper : all) sim[hopper].all = all;
  return all;
}

std::vector<std::uint64_t> hashes(const Simulation& sim, Group<Hopper> hoppers) {
  std::vector<std::uint64_t> found;
  for (const auto hopper : hoppers) found.push_back(sim[hopper].hash);
  return found;
}

std::vector<std::uint64_t> sequential_hashes(std::size_t count, Time end) {
  Simulation sim({.threads = 1});
  const auto hoppers = add_hoppers(sim, count);
  sim.run_until(end);
  return hashes(sim, hoppers);
}

}  // namespace tidewarp::test
