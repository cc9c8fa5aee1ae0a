// Gate-level logic simulation, with one LP for each gate and whole-number delays. Without a
// netlist the circuit is an array multiplier. The products of that
// multiplier, and of c6288, are checked.

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "netlist.hpp"
#include "workload.hpp"

namespace workloads {
namespace {

struct Signal {
  std::uint16_t pin;
  bool value;
};

struct Clock {};
struct Sample {
  int cycle, bit;
  bool value, input;
};

struct Gate {
  struct Wire {
    tw::Address<Gate> to;
    std::uint16_t pin;
  };
  Kind kind = BUF;
  std::vector<Wire> fanout;
  std::vector<char> in;
  bool out = false;
  int delay = 1, period = 0, cycle = 0, input_bit = -1, output_bit = -1;
  std::uint64_t toggles = 0;

  bool eval() const {
    const auto ones = static_cast<std::size_t>(std::count(in.begin(), in.end(), 1));
    switch (kind) {
      case AND:
        return ones == in.size();
      case NAND:
        return ones != in.size();
      case OR:
      case BUF:
      case DFF:
        return ones != 0;
      case NOR:
      case NOT:
        return ones == 0;
      case XOR:
        return ones & 1;
      default:
        return !(ones & 1);
    }
  }

  void drive(tw::Context& ctx, bool v) {
    if (v == out) return;
    out = v;
    ++toggles;
    for (const Wire& w : fanout) ctx.send(w.to, delay, Signal{w.pin, v});
  }

  void start(tw::Context& ctx) {
    if (kind != INPUT && kind != DFF) drive(ctx, eval());
    if (kind == INPUT || kind == DFF || output_bit >= 0) ctx.send(ctx.self(*this), period, Clock{});
  }

  // Inertial: evaluate once, after all of this instant's input changes.
  struct Evaluate {};
  bool dirty = false;

  void handle(tw::Context& ctx, const Signal& s) {
    in[s.pin] = static_cast<char>(s.value);
    if (kind != DFF && !dirty) {
      dirty = true;
      ctx.send(ctx.self(*this), 0, Evaluate{});
    }
  }

  void handle(tw::Context& ctx, const Evaluate&) {
    dirty = false;
    drive(ctx, eval());
  }

  void handle(tw::Context& ctx, const Clock&) {
    if (output_bit >= 0) ctx.emit(Sample{cycle, output_bit, out, false});
    ++cycle;
    if (kind == INPUT) {
      drive(ctx, ctx.random().bernoulli(0.5));
      ctx.emit(Sample{cycle, input_bit, out, true});
    }
    if (kind == DFF) drive(ctx, eval());
    ctx.send(ctx.self(*this), period, Clock{});
  }
};

app::Results run_once(const app::Settings& settings, app::Run& run) {
  const std::string& file = settings.text("netlist");
  const bool c6288 = file.find("c6288") != std::string::npos;
  const bool multiplier = c6288 || file.empty();
  auto [lines, outputs] = file.empty() ? array_multiplier(16) : read_netlist(file);
  if (c6288) {
    if (outputs.size() != 32) throw app::InputError(file + ": c6288 must have 32 outputs");
    // The netlist lists its top two product bits the other way round.
    std::swap(outputs[30], outputs[31]);
  }
  tw::Simulation& sim = run.simulation();
  const auto gates = sim.add<Gate>(lines.size());
  std::map<std::string, tw::Address<Gate>> by_name;
  for (std::size_t i = 0; i < lines.size(); ++i) by_name[lines[i].name] = gates[i];
  const int period = 200;
  const auto cycles = static_cast<std::size_t>((c6288        ? 60
                                                : multiplier ? 150
                                                             : 200) *
                                               settings.real("scale"));
  int inputs = 0;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    Gate& g = sim[gates[i]];
    g.kind = lines[i].kind;
    g.period = period;
    g.in.assign(lines[i].from.size(), 0);
    if (g.kind == INPUT) g.input_bit = inputs++;
    for (std::size_t p = 0; p < g.in.size(); ++p)
      sim[by_name.at(lines[i].from[p])].fanout.push_back({gates[i], static_cast<std::uint16_t>(p)});
  }
  for (std::size_t i = 0; i < outputs.size(); ++i)
    sim[by_name.at(outputs[i])].output_bit = static_cast<int>(i);
  Hash h;
  std::vector<std::uint64_t> in(cycles + 2), out(cycles + 2);
  sim.on_output<Sample>([&](const Sample& s) {
    const auto cycle = static_cast<std::size_t>(s.cycle);
    h.add(cycle);
    h.add(static_cast<std::uint64_t>(s.bit) * 2 + s.value);
    if (multiplier) (s.input ? in : out).at(cycle) |= std::uint64_t{s.value} << s.bit;
  });
  run.simulate(period * static_cast<double>(cycles) + 0.5);
  int wrong = 0, nonzero = 0;
  for (std::size_t c = 0; c < cycles && period * static_cast<double>(c + 1) < sim.now(); ++c) {
    wrong += (in[c] & 65535) * (in[c] >> 16) != out[c];
    nonzero += out[c] != 0;
  }
  for (auto g : gates) h.add(sim[g].toggles);
  require(wrong == 0, std::to_string(wrong) + " products are wrong");
  return {{"hash", h.text()},
          {"gates", gates.size()},
          {"nonzero_products", nonzero},
          {"wrong_products", wrong}};
}

}  // namespace
}  // namespace workloads

int main(int argc, char** argv) {
  return workloads::run_main(
      argc, argv, "circuit", "logic gates, one LP each", workloads::run_once,
      {workloads::app::text("netlist", "", "a .bench file, in place of the multiplier")});
}
