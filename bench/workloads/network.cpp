// A 2-D torus with dimension-order routing, two dateline VCs, credit flow control and per-port
// deques. Ids: all routers, then all terminals.

#include <array>
#include <deque>
#include <stdexcept>
#include <string>

#include "workload.hpp"

namespace workloads {
namespace {

constexpr int N = 16, PER = 4, PORTS = 4 + PER, DEPTH = 8;
constexpr std::size_t ROUTERS = std::size_t{N} * N, TERMINALS = ROUTERS * PER;
constexpr double WIRE = 10, SERIAL = 4;

struct Packet {
  std::uint32_t dest, hops;
  double born;
  std::uint8_t port, vc;
};

struct Credit {
  std::uint8_t port, vc;
};

struct Free {
  std::uint8_t port;
};

struct Generate {};
struct Terminal;
struct Router {
  struct Port {
    tw::Recipient<Packet> data;
    tw::Recipient<Credit> back;
    std::uint8_t far = 0;
    bool busy = false;
    std::array<int, 2> credits{DEPTH, DEPTH};
    std::array<std::deque<Packet>, 2> queue;
  };
  int x = 0, y = 0;
  std::array<Port, PORTS> ports;
  std::uint64_t forwarded = 0;

  void handle(tw::Context& ctx, const Packet& p) {
    const int r = static_cast<int>(p.dest / PER), dx = (r % N - x + N) % N,
              dy = (r / N - y + N) % N;
    const std::size_t out = dx   ? (dx <= N / 2 ? 0 : 1)
                            : dy ? (dy <= N / 2 ? 2 : 3)
                                 : 4 + p.dest % PER;
    std::size_t vc = out < 4 && p.port / 2U == out / 2 ? p.vc : 0;
    if ((out == 0 && x == N - 1) || (out == 1 && x == 0) || (out == 2 && y == N - 1) ||
        (out == 3 && y == 0))
      vc = 1;
    ports[out].queue[vc].push_back(p);
    pump(ctx, out);
  }

  void handle(tw::Context& ctx, const Credit& c) {
    ++ports[c.port].credits[c.vc];
    pump(ctx, c.port);
  }

  void handle(tw::Context& ctx, const Free& f) {
    ports[f.port].busy = false;
    pump(ctx, f.port);
  }

  void pump(tw::Context& ctx, std::size_t out) {
    Port& o = ports[out];
    for (std::size_t vc = 2; vc-- > 0 && !o.busy;) {
      if (o.queue[vc].empty() || o.credits[vc] == 0) continue;
      Packet p = o.queue[vc].front();
      o.queue[vc].pop_front();
      --o.credits[vc];
      o.busy = true;
      ++forwarded;
      ctx.send(ports[p.port].back, WIRE, Credit{ports[p.port].far, p.vc});
      p.port = o.far;
      p.vc = static_cast<std::uint8_t>(vc);
      ++p.hops;
      ctx.send(o.data, WIRE + SERIAL, p);
      ctx.send(ctx.self(*this), SERIAL, Free{static_cast<std::uint8_t>(out)});
    }
  }
};

struct Terminal {
  tw::Address<Router> router;
  std::uint8_t port = 0;
  std::uint32_t me = 0;
  int credits = DEPTH;
  std::deque<Packet> waiting;
  std::uint64_t sent = 0, received = 0, hops = 0;
  double latency = 0;

  void start(tw::Context& ctx) {
    ctx.send(ctx.self(*this), ctx.random().exponential(60), Generate{});
  }

  void handle(tw::Context& ctx, const Generate&) {
    waiting.push_back(
        {static_cast<std::uint32_t>(ctx.random().below(TERMINALS)), 0, ctx.now(), port, 0});
    pump(ctx);
    start(ctx);
  }

  void handle(tw::Context& ctx, const Credit&) {
    ++credits;
    pump(ctx);
  }

  void handle(tw::Context& ctx, const Packet& p) {
    if (p.dest != me) throw std::runtime_error("misrouted");
    ++received;
    hops += p.hops;
    latency += ctx.now() - p.born;
    ctx.send(router, WIRE, Credit{port, p.vc});
  }

  void pump(tw::Context& ctx) {
    for (; credits > 0 && !waiting.empty(); --credits, ++sent) {
      ctx.send(router, WIRE, waiting.front());
      waiting.pop_front();
    }
  }
};

app::Results run_once(const app::Settings& settings, app::Run& run) {
  tw::Simulation& sim = run.simulation();
  const auto routers = sim.add<Router>(ROUTERS);
  const auto terminals = sim.add<Terminal>(TERMINALS);
  auto at = [&](int x, int y) { return routers[torus_index(x, y, N)]; };
  for (std::size_t i = 0; i < ROUTERS; ++i) {
    Router& r = sim[routers[i]];
    r.x = static_cast<int>(i % N);
    r.y = static_cast<int>(i / N);
    const std::array near{at(r.x + 1, r.y), at(r.x - 1, r.y), at(r.x, r.y + 1), at(r.x, r.y - 1)};
    for (std::size_t p = 0; p < 4; ++p) {
      r.ports[p].data = near[p];
      r.ports[p].back = near[p];
      r.ports[p].far = static_cast<std::uint8_t>(p ^ 1);
    }
    for (std::size_t k = 0; k < PER; ++k) {
      const auto t = terminals[i * PER + k];
      r.ports[4 + k].data = t;
      r.ports[4 + k].back = t;
      sim[t].router = routers[i];
      sim[t].port = static_cast<std::uint8_t>(4 + k);
      sim[t].me = static_cast<std::uint32_t>(i * PER + k);
    }
  }
  run.simulate(7000 * settings.real("scale"));
  Hash h;
  std::uint64_t received = 0, hops = 0;
  double latency = 0;
  for (auto r : routers) h.add(sim[r].forwarded);
  for (auto t : terminals) {
    const Terminal& s = sim[t];
    h.add(s.sent);
    h.add(s.received);
    h.real(s.latency);
    received += s.received;
    hops += s.hops;
    latency += s.latency;
  }
  return {{"hash", h.text()},
          {"hops", static_cast<double>(hops) / static_cast<double>(received)},
          {"latency", latency / static_cast<double>(received)}};
}

}  // namespace
}  // namespace workloads

int main(int argc, char** argv) {
  return workloads::run_main(argc, argv, "network", "a torus of routers with credit flow control",
                             workloads::run_once);
}
