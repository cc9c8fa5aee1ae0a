#include "models/run.hpp"

#include <utility>

#include "tools/app/report/combined_report.hpp"

namespace tidewarp::models {
namespace {

class RequestHost final : public Host {
 public:
  RequestHost(const Request& request, Time end) : request_(request), end_(end) {}

  Simulation& new_simulation() override {
    retire();
    Simulation& simulation = simulation_.emplace(request_.options);
    if (interrupted()) simulation.interrupt();
    if (request_.progress || request_.interrupt != nullptr) {
      constexpr double seconds = 0.05;
      simulation.on_progress(
          [this, &simulation](const Progress& progress) {
            if (interrupted()) simulation.interrupt();
            if (request_.progress) request_.progress(progress);
          },
          seconds);
    }
    return simulation;
  }

  [[nodiscard]] const Options& options() const override { return request_.options; }
  [[nodiscard]] Time end() const override { return end_; }
  [[nodiscard]] bool tracing() const override { return static_cast<bool>(request_.trace); }
  void trace(const TraceRow& row) override {
    if (request_.trace) request_.trace(row);
  }
  [[nodiscard]] bool interrupted() const override {
    return request_.interrupt != nullptr && request_.interrupt->load();
  }

  Result finish(Outcome outcome) {
    retire();
    if (outcome.own_report) {
      report_ = *outcome.own_report;
      digest_ = outcome.own_digest;
    }
    return {std::move(outcome), std::move(report_), digest_};
  }

 private:
  void retire() {
    if (!simulation_) return;
    if (request_.inspect) request_.inspect(*simulation_);
    report_ = combined(report_, simulation_->report());
    digest_ = digest_ * 0x9e3779b97f4a7c15U + simulation_->digest();
    simulation_.reset();
  }

  const Request& request_;
  Time end_;
  std::optional<Simulation> simulation_;
  Report report_;
  std::uint64_t digest_ = 0;
};

}  // namespace

Result run_model(const Model& model, const Settings& settings, const Request& request) {
  RequestHost host(request, request.end.value_or(model.default_end));
  return host.finish(model.run(settings, host));
}

}  // namespace tidewarp::models
