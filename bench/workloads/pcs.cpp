// PCS cellular network: a torus of cells, a list of live calls with SIR power control, hand-offs.

#include <algorithm>
#include <array>
#include <list>

#include "workload.hpp"

namespace workloads {
namespace {

struct NewCall {};
struct EndCall {
  std::uint64_t id;
};

struct Leave {
  std::uint64_t id;
};

struct Handoff {
  std::uint64_t id;
  double ends;
};

struct Fade {};
struct Call {
  std::uint64_t id;
  double ends, fading, power;
};

struct Cell {
  static constexpr std::size_t channels = 120;
  std::array<tw::Address<Cell>, 4> around;
  std::list<Call> calls;
  std::uint64_t made = 0, blocked = 0, dropped = 0, completed = 0, handoffs = 0;
  double energy = 0;

  void start(tw::Context& ctx) {
    ctx.send(ctx.self(*this), ctx.random().exponential(1.2), NewCall{});
    ctx.send(ctx.self(*this), ctx.random().uniform(0, 30), Fade{});
  }

  void admit(tw::Context& ctx, std::uint64_t id, double ends) {
    double interference = 0;
    for (const Call& c : calls) interference += c.power * c.fading;
    const double fading = 0.1 + ctx.random().exponential(1.0);
    const double power = std::min(3.0, 0.01 + 0.005 * interference / fading);
    calls.push_back({id, ends, fading, power});
    energy += power;
    const double stay = ctx.random().exponential(100.0), left = std::max(0.0, ends - ctx.now());
    if (stay < left)
      ctx.send(ctx.self(*this), stay, Leave{id});
    else
      ctx.send(ctx.self(*this), left, EndCall{id});
  }

  Call release(std::uint64_t id) {
    auto it = std::find_if(calls.begin(), calls.end(), [&](const Call& c) { return c.id == id; });
    const Call c = *it;
    calls.erase(it);
    return c;
  }

  void handle(tw::Context& ctx, const NewCall&) {
    const std::uint64_t id = (std::uint64_t{tw::index(ctx.id())} << 32) | made++;
    if (calls.size() >= channels)
      ++blocked;
    else
      admit(ctx, id, ctx.now() + ctx.random().exponential(120.0));
    ctx.send(ctx.self(*this), ctx.random().exponential(1.2), NewCall{});
  }

  void handle(tw::Context&, const EndCall& m) {
    release(m.id);
    ++completed;
  }

  void handle(tw::Context& ctx, const Leave& m) {
    const Call c = release(m.id);
    ctx.send(around[ctx.random().below(4)], 0.0, Handoff{c.id, c.ends});
  }

  void handle(tw::Context& ctx, const Handoff& m) {
    ++handoffs;
    if (calls.size() >= channels)
      ++dropped;
    else
      admit(ctx, m.id, m.ends);
  }

  void handle(tw::Context& ctx, const Fade&) {
    for (Call& c : calls) c.fading = 0.1 + ctx.random().exponential(1.0);
    ctx.send(ctx.self(*this), 30.0, Fade{});
  }
};

app::Results run_once(const app::Settings& settings, app::Run& run) {
  tw::Simulation& sim = run.simulation();
  const int n = 16;
  const auto cells = sim.add<Cell>(std::size_t{n} * n);
  auto at = [&](int x, int y) { return cells[torus_index(x, y, n)]; };
  for (int y = 0; y < n; ++y)
    for (int x = 0; x < n; ++x)
      sim[at(x, y)].around = {at(x + 1, y), at(x - 1, y), at(x, y + 1), at(x, y - 1)};
  run.simulate(700 * settings.real("scale"));
  Hash h;
  std::uint64_t live = 0, balance = 0;
  for (auto c : cells) {
    const Cell& s = sim[c];
    h.add(s.made);
    h.add(s.blocked);
    h.add(s.dropped);
    h.add(s.handoffs);
    h.real(s.energy);
    for (const Call& k : s.calls) {
      h.add(k.id);
      h.real(k.fading);
    }
    live += s.calls.size();
    balance += s.made - s.blocked - s.dropped - s.completed - s.calls.size();
  }
  // An interruption can fall in the middle of a hand-off.
  require(balance == 0 || run.interrupted(), "calls were lost or made");
  return {{"hash", h.text()}, {"calls/cell", live / cells.size()}};
}

}  // namespace
}  // namespace workloads

int main(int argc, char** argv) {
  return workloads::run_main(argc, argv, "pcs", "a cellular network of 256 cells",
                             workloads::run_once);
}
