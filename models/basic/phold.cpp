#include "models/basic/phold.hpp"

#include <fmt/format.h>

#include <cmath>

#include "models/work.hpp"

namespace tidewarp::models {
namespace {

constexpr std::int64_t max_phold_events = 1'000'000'000;

struct PholdParameters {
  std::int64_t events;
  double lookahead;
  double mean;
  double remote;
  bool ties;
  bool traced;
  Work work;
};

struct PholdToken {};

/// The trace record of one event.
struct PholdHop {
  LpId target;
};

struct PholdLp {
  Group<PholdLp> all;
  const PholdParameters* parameters = nullptr;

  void start(Context& ctx) const {
    for (std::int64_t i = 0; i < parameters->events; ++i) pass(ctx, ctx.self(*this));
  }

  void handle(Context& ctx, const PholdToken& /*token*/) const {
    parameters->work.burn();
    Random& random = ctx.random();
    const auto target =
        random.uniform() < parameters->remote ? all[random.below(all.size())] : ctx.self(*this);
    pass(ctx, target);
    if (parameters->traced) ctx.emit(PholdHop{target.id()});
  }

  void pass(Context& ctx, Address<PholdLp> target) const {
    Time delay = parameters->lookahead + ctx.random().exponential(parameters->mean);
    Priority priority{};
    if (parameters->ties) {
      delay = std::floor(delay);
      priority = static_cast<Priority>(ctx.random().below(4));
    }
    ctx.send(target, delay, PholdToken{}, priority);
  }
};

static_assert(sizeof(PholdLp) <= 16);

void check_phold(const PholdParameters& parameters, std::int64_t lps) {
  if (parameters.events * lps > max_phold_events) {
    throw InputError(fmt::format("phold: lps x events is {}, and the limit is {}",
                                 parameters.events * lps, max_phold_events));
  }
  const double fixed = parameters.ties ? std::floor(parameters.lookahead) : parameters.lookahead;
  if (fixed == 0 && parameters.mean == 0) {
    throw InputError("phold: every delay is 0, so time would never pass; raise lookahead or mean");
  }
}

Results run_phold(const Settings& settings, Run& run) {
  const PholdParameters parameters{.events = settings.integer("events"),
                                   .lookahead = settings.real("lookahead"),
                                   .mean = settings.real("mean"),
                                   .remote = settings.real("remote"),
                                   .ties = settings.integer("ties") != 0,
                                   .traced = run.tracing(),
                                   .work = Work(settings)};
  check_phold(parameters, settings.integer("lps"));

  Simulation& sim = run.simulation();
  const PholdParameters* shared = sim.share(parameters);
  const auto all = sim.add_each<PholdLp>(
      static_cast<std::size_t>(settings.integer("lps")),
      [&](Group<PholdLp> group, std::size_t /*position*/) { return PholdLp{group, shared}; });
  sim.name(all, [](std::size_t position) { return fmt::format("lp{}", position); });
  run.trace<PholdHop>("target", &PholdHop::target);
  return {{"events", run.simulate().committed_events}};
}

}  // namespace

Model phold_model() {
  return {
      .name = "phold",
      .summary = "LPs that pass events on at random: the usual benchmark of a Time Warp kernel",
      .parameters = {app::integer("lps", 1024, 1, 1e8, "logical processes"),
                     app::integer("events", 1, 1, 1e6, "events that each LP starts with"),
                     app::real("lookahead", 0.1, 0, 1e12, "fixed part of each delay"),
                     app::real("mean", 1, 0, 1e12, "mean of the exponential part of each delay"),
                     app::real("remote", 0.25, 0, 1,
                               "probability that the target is drawn from all LPs"),
                     app::integer("ties", 0, 0, 1, "1: whole-number delays and four priorities"),
                     Work::parameter()},
      .end = 1000,
      .run = run_phold};
}

}  // namespace tidewarp::models
