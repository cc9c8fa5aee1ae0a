#include <fmt/core.h>

#include <array>

#include "models/devs/common.hpp"
#include "models/devs/models.hpp"
#include "models/devs/queueing.hpp"

namespace tidewarp::models {
namespace cqn {
namespace {

using queueing::Job;

constexpr std::int64_t max_jobs = 100'000'000;

/// Sends a job to a neighbour picked at random, with no delay. It is first in its node's SELECT
/// order, so it has passed one job on before the server can finish another.
class Router {
 public:
  using In = devs::Input<"in", Job>;
  using North = devs::Output<"north", Job>;
  using East = devs::Output<"east", Job>;
  using South = devs::Output<"south", Job>;
  using West = devs::Output<"west", Job>;
  using Ports = devs::Ports<In, North, East, South, West>;

  static constexpr std::array directions{North::name, East::name, South::name, West::name};

  explicit Router(Work work) : work_(work) {}

  [[nodiscard]] Time time_advance() const { return job_ == 0 ? never : 0; }
  void output(devs::Outputs<Ports>& outputs) const {
    if (direction_ == 0) outputs.put(North{}, job_);
    if (direction_ == 1) outputs.put(East{}, job_);
    if (direction_ == 2) outputs.put(South{}, job_);
    if (direction_ == 3) outputs.put(West{}, job_);
  }
  void internal(devs::Step& /*step*/) {
    work_.burn();
    job_ = 0;
  }
  void external(devs::Step& step, In /*port*/, Job job) {
    work_.burn();
    job_ = job;
    direction_ = step.random().below(directions.size());
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(job_, direction_);
  }

 private:
  Work work_;
  Job job_ = 0;
  std::uint64_t direction_ = 0;
};

class Network {
 public:
  explicit Network(const Settings& settings)
      : jobs_(static_cast<Job>(settings.integer("jobs"))), work_(settings) {
    const std::int64_t all_jobs = settings.integer("nodes") * settings.integer("jobs");
    if (all_jobs > max_jobs) {
      throw InputError(
          fmt::format("nodes and jobs give {} jobs in all; the limit is {}", all_jobs, max_jobs));
    }
    const auto count = static_cast<std::size_t>(settings.integer("nodes"));
    for (std::size_t i = 0; i < count; ++i) add_node(i);
    connect_torus();
  }

  devs::Model& model() { return model_; }

  [[nodiscard]] double utilization(const devs::Flattened& states, Time now) const {
    double sum = 0;
    for (const auto& processor : processors_) sum += states[processor].busy().mean(now);
    return sum / static_cast<double>(processors_.size());
  }

 private:
  void add_node(std::size_t position) {
    const devs::Coupled node = model_.top().add_coupled(fmt::format("node{}", position));
    const devs::Coupled server = node.add_coupled("server");
    const auto router = node.add("router", Router(work_));
    node.select({router, server});

    queueing::Buffer buffer(work_);
    for (Job job = 1; job <= jobs_; ++job) buffer.preload(position * jobs_ + job);
    const auto parts = queueing::add_server(server, std::move(buffer), {1.0, work_});
    server.input<Job>("in");
    server.output<Job>("out");
    server.connect(server["in"], parts.buffer["in"]);
    server.connect(parts.processor["out"], server["out"]);

    node.input<Job>("in");
    node.connect(node["in"], server["in"]);
    node.connect(server["out"], router["in"]);
    for (const std::string_view direction : Router::directions) {
      const std::string port(direction);
      node.output<Job>(port);
      node.connect(router[port], node[port]);
    }
    nodes_.push_back(node);
    processors_.push_back(parts.processor);
  }

  /// The torus is as square as the number of nodes allows.
  void connect_torus() const {
    const std::size_t count = nodes_.size();
    std::size_t columns = 1;
    for (std::size_t side = 1; side * side <= count; ++side) {
      if (count % side == 0) columns = side;
    }
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t row = i - i % columns;
      const std::array neighbours{(i + count - columns) % count, row + (i + 1) % columns,
                                  (i + columns) % count, row + (i + columns - 1) % columns};
      for (std::size_t way = 0; way < neighbours.size(); ++way) {
        model_.top().connect(nodes_[i][std::string(Router::directions[way])],
                             nodes_[neighbours[way]]["in"]);
      }
    }
  }

  Job jobs_;
  Work work_;
  devs::Model model_{"cqn", devs::Formalism::classic};
  std::vector<devs::Coupled> nodes_;
  std::vector<devs::Atomic<queueing::Processor>> processors_;
};

Results run_once(const Settings& settings, Run& run) {
  require_end(run, "cqn");
  Network network(settings);
  run.trace(network.model());
  Simulation& simulation = run.simulation();
  const devs::Flattened states(network.model(), simulation);
  run.simulate();
  return {{"utilization", network.utilization(states, simulation.now())}};
}

}  // namespace
}  // namespace cqn

Model cqn_model() {
  return {
      .name = "cqn",
      .summary = "a closed queueing network on a torus (Classic DEVS)",
      .parameters =
          {
              app::integer("nodes", 256, 1, 1e6, "each with a buffer, a processor and a router"),
              app::integer("jobs", 4, 0, 1e6, "at each node at the start"),
              Work::parameter(),
          },
      .end = 1000,
      .run = cqn::run_once,
      .dot = [](const Settings& settings) { return cqn::Network(settings).model().dot(); },
  };
}

}  // namespace tidewarp::models
