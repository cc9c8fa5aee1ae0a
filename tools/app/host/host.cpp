#include "tools/app/host/host.hpp"

#include <algorithm>
#include <set>
#include <sstream>
#include <utility>

#include "tools/app/host/warnings.hpp"
#include "tools/app/report/combined_report.hpp"

namespace tidewarp {
namespace {

using program::Json;

struct ToJson {
  Json operator()(const auto& scalar) const { return scalar; }

  Json operator()(const std::vector<app::Value>& list) const {
    Json array = Json::array();
    for (const app::Value& item : list) array.push_back(std::visit(*this, item.data()));
    return array;
  }

  Json operator()(const app::Results& results) const {
    // Adding members by name would look through all the earlier ones.
    Json::object_t members;
    members.reserve(results.size());
    std::set<std::string_view> names;
    for (const auto& [name, value] : results) {
      if (!names.insert(name).second) {
        throw std::logic_error("the model gives two results the name '" + name + "'");
      }
      members.emplace_back(name, std::visit(*this, value.data()));
    }
    return members;
  }
};

void warn_of_lost_delay(const Simulation& simulation, const LostDelay& first) {
  std::string name = simulation.name_of(first.lp);
  std::ranges::replace_if(name, [](unsigned char letter) { return letter < ' '; }, ' ');
  std::ostringstream text;
  text << "LP " << index(first.lp) << " (" << name << ") at t=" << first.time << ": a delay of "
       << first.delay << " is too small for the clock, and counted as 0. Use a coarser delay, or "
       << "whole-number ticks from a nearer origin";
  program::warn(text.str());
}

}  // namespace

/// The program's side of a run: it drives the model's simulations, and adds up their figures.
class app::detail::Host final : public Run {
 public:
  Host(const program::Request& request, Time end)
      : Run(request.options, end),
        request_(request),
        course_(request.route, request.options.ranks, end, graph_values_) {}

  [[nodiscard]] bool tracing() const override { return static_cast<bool>(request_.trace); }
  [[nodiscard]] bool interrupted() const override { return course_.is_interrupted(); }

  program::Result finish(const Results& results) {
    if (simulation_) retire(*simulation_);
    simulation_.reset();
    if (!driven_ && !extras_.report) {
      throw std::logic_error("the model returned its results without calling run.simulate()");
    }
    if (!driven_ && request_.route.save != nullptr)
      program::warn("this model runs without the kernel, so --resume will run it from the start");
    return {{ToJson()(results), ToJson()(extras_.details), extras_.text, !extras_.report},
            extras_.report.value_or(report_),
            extras_.report ? extras_.digest : digest_,
            course_.finish()};
  }

 private:
  Report drive(Simulation& simulation, Time until) override {
    driven_ = true;
    if (!std::exchange(begun_, true)) begin(simulation);
    Report report = course_.drive(simulation, until);
    if (!course_.is_catching_up())
      options_.seed = request_.route.fresh_seed.value_or(options_.seed);
    return report;
  }

  void begin(Simulation& simulation) {
    {
      const tidewarp::detail::TraceScope for_people(simulation);
      for (program::Observer* observer : request_.observers) observer->begin(simulation);
    }
    course_.begin(simulation);
    if (!request_.progress && request_.route.interrupt == nullptr) return;
    simulation.on_progress(
        [this, &simulation](const Progress& progress) {
          course_.poll(simulation);
          if (request_.progress) request_.progress(progress);
        },
        course_.poll_seconds());
  }

  void retire(const Simulation& simulation) override {
    if (std::exchange(begun_, false)) {
      for (program::Observer* observer : request_.observers) observer->end(simulation);
    }
    if (request_.inspect) request_.inspect(simulation);
    const Report latest = simulation.report();
    if (report_.lost_delays == 0 && latest.lost_delays > 0)
      warn_of_lost_delay(simulation, latest.first_lost_delay);
    report_ = pages::combined(report_, latest);
    digest_ = digest_ * 0x9e3779b97f4a7c15U + simulation.digest();
  }

  void traced(const TraceRow& row) override {
    if (request_.trace && !course_.is_catching_up()) request_.trace(row);
  }

  void warned(const std::string& message) override { program::warn(message); }

  void deferred(const Save& save) override {
    if (request_.saves != nullptr) request_.saves->push_back(save);
  }

  const program::Request& request_;
  program::Course course_;
  /// Whether any simulation has run, and whether the present one has.
  bool driven_ = false;
  bool begun_ = false;
  Report report_;
  std::uint64_t digest_ = 0;
};

program::Result program::run_model(const app::Model& model, const app::Settings& settings,
                                   const Request& request) {
  if (!model.run) throw std::logic_error("the model '" + model.name + "' has no run function");
  app::detail::Host host(request, request.end.value_or(model.end));
  return host.finish(model.run(settings, host));
}

}  // namespace tidewarp
