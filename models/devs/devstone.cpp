#include <fmt/core.h>

#include "models/devs/common.hpp"
#include "models/devs/models.hpp"
#include "models/work.hpp"

namespace tidewarp::models {
namespace devstone {
namespace {

using Token = std::int32_t;

struct Stone {
  using In = devs::Input<"in", Token>;
  using Out = devs::Output<"out", Token>;
  using Ports = devs::Ports<In, Out>;

  Work work;
  bool active = false;
  std::uint64_t internals = 0;
  std::uint64_t externals = 0;
  std::uint64_t events = 0;

  [[nodiscard]] Time time_advance() const { return active ? 0 : never; }
  void output(devs::Outputs<Ports>& outputs) const { outputs.put(Out{}, 0); }
  void internal(devs::Step& /*step*/) {
    work.burn();
    ++internals;
    active = false;
  }
  void external(devs::Step& /*step*/, const devs::Bag<Ports>& bag) {
    work.burn();
    ++externals;
    events += bag.size();
    active = true;
  }
  void describe(devs::Variables& variables) const { variables.add("events", events); }
};

using Row = std::vector<devs::Atomic<Stone>>;

class Benchmark {
 public:
  explicit Benchmark(const Settings& settings)
      : type_(settings.choice("type")),
        n_(static_cast<std::size_t>(settings.integer("width") - 1)),
        two_inputs_(type_ == "HO" || type_ == "HOmod"),
        work_(settings) {
    const std::int64_t depth = settings.integer("depth");
    const std::size_t per_level = type_ == "HOmod" ? n_ + n_ * (n_ + 1) / 2 : n_;
    limit_atomics(static_cast<double>(per_level) * static_cast<double>(depth - 1) + 1,
                  "width and depth");

    devs::Coupled level = model_.top();
    declare_ports(level);
    for (std::int64_t below = depth - 1; below > 0; --below) {
      const devs::Coupled child = level.add_coupled(fmt::format("level{}", below));
      declare_ports(child);
      fill(level, child);
      level = child;
    }
    const auto last = add_row(level, "stone", 1).front();
    level.connect(level["in"], last["in"]);
    level.connect(last["out"], level["out"]);
  }

  devs::Model& model() { return model_; }

  void inject(devs::Flattened& flattened) const {
    flattened.inject(model_.top()["in"], 0, Token{});
    if (two_inputs_) flattened.inject(model_.top()["in2"], 0, Token{});
  }

  [[nodiscard]] Results results(const devs::Flattened& states) const {
    Stone total;
    for (const auto& stone : stones_) {
      total.internals += states[stone].internals;
      total.externals += states[stone].externals;
      total.events += states[stone].events;
    }
    return {{"atomics", stones_.size()},
            {"internal_transitions", total.internals},
            {"external_transitions", total.externals},
            {"events", total.events}};
  }

 private:
  void declare_ports(const devs::Coupled& level) const {
    level.input<Token>("in");
    level.output<Token>("out");
    if (two_inputs_) level.input<Token>("in2");
    if (type_ == "HO") level.output<Token>("out2");
  }

  Row add_row(const devs::Coupled& level, std::string_view name, std::size_t size) {
    Row row;
    for (std::size_t i = 0; i < size; ++i) {
      row.push_back(level.add(fmt::format("{}{}", name, i + 1), Stone{work_}));
    }
    stones_.insert(stones_.end(), row.begin(), row.end());
    return row;
  }

  void fill(const devs::Coupled& level, const devs::Coupled& child) {
    level.connect(level["in"], child["in"]);
    level.connect(child["out"], level["out"]);
    if (type_ == "HOmod") {
      fill_triangle(level, child);
      return;
    }
    if (type_ == "HO") level.connect(level["in2"], child["in2"]);
    const Row row = add_row(level, "stone", n_);
    for (std::size_t i = 0; i < n_; ++i) {
      level.connect(level[two_inputs_ ? "in2" : "in"], row[i]["in"]);
      if (type_ != "LI" && i + 1 < n_) level.connect(row[i]["out"], row[i + 1]["in"]);
      if (type_ == "HO") level.connect(row[i]["out"], level["out2"]);
    }
  }

  void fill_triangle(const devs::Coupled& level, const devs::Coupled& child) {
    Row above = add_row(level, "row1_", n_);
    for (const auto& stone : above) {
      level.connect(level["in2"], stone["in"]);
      level.connect(stone["out"], child["in2"]);
    }
    for (std::size_t number = 2; number <= n_ + 1; ++number) {
      Row row = add_row(level, fmt::format("row{}_", number), n_ + 2 - number);
      level.connect(level["in2"], row.front()["in"]);
      for (std::size_t i = 0; i < row.size(); ++i) {
        if (number == 2) {
          for (const auto& stone : above) level.connect(row[i]["out"], stone["in"]);
        } else {
          level.connect(row[i]["out"], above[i + 1]["in"]);
        }
      }
      above = std::move(row);
    }
  }

  std::string type_;
  std::size_t n_;  // The width less one.
  bool two_inputs_;
  Work work_;
  devs::Model model_{"devstone", devs::Formalism::parallel};
  Row stones_;
};

Results run_once(const Settings& settings, Run& run) {
  Benchmark benchmark(settings);
  run.trace(benchmark.model());
  Simulation& simulation = run.simulation();
  devs::Flattened flattened(benchmark.model(), simulation);
  benchmark.inject(flattened);
  run.simulate();
  return benchmark.results(flattened);
}

}  // namespace
}  // namespace devstone

Model devstone_model() {
  Parameter type = app::choice("type", "HI", {"LI", "HI", "HO", "HOmod"}, "how a level is coupled");
  type.any_case = true;
  return {
      .name = "devstone",
      .summary = "the DEVStone benchmark of DEVS engines (Parallel DEVS)",
      .parameters =
          {
              type,
              app::integer("width", 100, 1, 4e6, "components in a level"),
              app::integer("depth", 100, 1, 1e6, "levels"),
              Work::parameter(),
          },
      .run = devstone::run_once,
      .dot = [](const Settings& settings) { return devstone::Benchmark(settings).model().dot(); },
  };
}

}  // namespace tidewarp::models
