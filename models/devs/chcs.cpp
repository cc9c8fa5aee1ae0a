#include <fmt/core.h>

#include "models/devs/chcs_atomics.hpp"
#include "models/devs/common.hpp"
#include "models/devs/models.hpp"

namespace tidewarp::models {
namespace chcs {
namespace {

constexpr std::size_t max_levels = 64;

struct Centre {
  devs::Atomic<Village> village;
  devs::Atomic<Hospital> hospital;
};

/// The tree of centres. A centre couples its village, its hospital and its child centres.
class System {
 public:
  explicit System(const Settings& settings)
      : settings_(settings),
        fanout_(settings.integers("fanout")),
        doctors_(settings.integers("doctors")),
        work_(settings) {
    check_shape();
    levels_.resize(doctors_.size());
    build(model_.top(), 0);
  }

  devs::Model& model() { return model_; }

  [[nodiscard]] Results results(const devs::Flattened& states, Time now) const {
    std::uint64_t generated = 0;
    std::uint64_t treated = 0;
    std::uint64_t referred = 0;
    std::vector<Results> levels;
    for (std::size_t level = 0; level < levels_.size(); ++level) {
      std::uint64_t arrivals = 0;
      Tally wait;
      double queue = 0;
      double busy = 0;
      for (const Centre& centre : levels_[level]) {
        const Hospital::Figures& figures = states[centre.hospital].figures();
        generated += states[centre.village].generated();
        treated += figures.treated;
        referred += figures.referred;
        arrivals += figures.arrivals;
        wait.merge(figures.wait);
        queue += figures.queue.mean(now);
        busy += figures.busy.mean(now);
      }
      const auto hospitals = static_cast<double>(levels_[level].size());
      levels.push_back({{"arrivals", arrivals},
                        {"mean_wait", wait.mean()},
                        {"mean_queue_length", queue / hospitals},
                        {"utilization", busy / hospitals / static_cast<double>(doctors_[level])}});
    }
    return {
        {"generated", generated}, {"treated", treated}, {"referred", referred}, {"levels", levels}};
  }

 private:
  void check_shape() const {
    if (doctors_.size() != fanout_.size() + 1) {
      throw InputError(fmt::format(
          "fanout lists {} numbers, which makes {} levels, but doctors lists {}: give one for each "
          "level",
          fanout_.size(), fanout_.size() + 1, doctors_.size()));
    }
    if (doctors_.size() > max_levels) {
      throw InputError(
          fmt::format("fanout makes {} levels; the limit is {}", doctors_.size(), max_levels));
    }
    double level = 1;
    double centres = 1;
    for (const std::int64_t children : fanout_) {
      level *= static_cast<double>(children);
      centres += level;
      limit_atomics(2 * centres, "the numbers in fanout");
    }
  }

  /// The patients of a hospital at this level, referred ones included, over those of one village.
  [[nodiscard]] double villages_served(std::size_t level) const {
    if (level == fanout_.size()) return 1;
    const double referring = static_cast<double>(fanout_[level]) * settings_.real("referral");
    return 1 + referring * villages_served(level + 1);
  }

  void build(const devs::Coupled& centre, std::size_t level) {
    const auto village = centre.add(
        "village", Village(villages_++, static_cast<std::uint32_t>(settings_.integer("patients")),
                           1 / settings_.real("arrival_rate"), work_));
    const auto hospital = centre.add(
        "hospital",
        Hospital({static_cast<std::size_t>(doctors_[level]), settings_.real("assess"),
                  settings_.real("treat"), level == 0 ? 0 : settings_.real("referral"), work_}));
    // A patient costs the village one event and the hospital three.
    hospital.place({.weight = 3 * villages_served(level), .bond = Placement::unbreakable});
    levels_[level].push_back({village, hospital});

    centre.connect(village["patient"], hospital["patient"]);
    if (level > 0) {
      centre.output<Patient>("referral");
      centre.connect(hospital["referral"], centre["referral"]);
    }
    for (std::int64_t i = 0; level < fanout_.size() && i < fanout_[level]; ++i) {
      const devs::Coupled child = centre.add_coupled(fmt::format("centre{}", i));
      build(child, level + 1);
      centre.connect(child["referral"], hospital["patient"]);
    }
  }

  const Settings& settings_;
  std::vector<std::int64_t> fanout_;
  std::vector<std::int64_t> doctors_;
  Work work_;
  devs::Model model_{"chcs", devs::Formalism::classic};
  std::vector<std::vector<Centre>> levels_;
  std::uint32_t villages_ = 0;
};

Results run_once(const Settings& settings, Run& run) {
  System system(settings);
  run.trace(system.model());
  Simulation& simulation = run.simulation();
  const devs::Flattened states(system.model(), simulation);
  run.simulate();
  return system.results(states, simulation.now());
}

}  // namespace
}  // namespace chcs

Model chcs_model() {
  return {
      .name = "chcs",
      .summary =
          "the Colombian Health Care System: a tree of villages and hospitals (Classic DEVS)",
      .parameters =
          {
              app::integers("fanout", {2, 4, 8}, 1, 1e6,
                            "child centres at each level, from the top"),
              app::integers("doctors", {16, 4, 4, 1}, 1, 1e4,
                            "in a hospital of each level, from the top"),
              app::integer("patients", 1200, 0, 1e9, "sent by each village"),
              app::real("arrival_rate", 0.3, 1e-9, 1e9, "of patients from one village"),
              app::real("assess", 0.3, 0, 1e9, "mean time to assess a patient"),
              app::real("treat", 1.0, 0, 1e9, "mean time to treat a patient"),
              app::real("referral", 0.1, 0, 1, "chance of being sent to the parent hospital"),
              Work::parameter(),
          },
      .run = chcs::run_once,
      .dot = [](const Settings& settings) { return chcs::System(settings).model().dot(); },
  };
}

}  // namespace tidewarp::models
