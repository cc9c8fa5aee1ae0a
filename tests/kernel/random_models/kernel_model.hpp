#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "tests/kernel/census.hpp"
#include "tests/kernel/random_models/ending.hpp"
#include "tests/kernel/random_models/script.hpp"
#include "tidewarp/simulation.hpp"

namespace tidewarp::test {

struct Cast;

/// A script as LPs of the kernel. `census` counts the states and messages that own memory.
class KernelModel {
 public:
  KernelModel(const Script& script, Options options, Census& census);
  KernelModel(const KernelModel&) = delete;
  KernelModel& operator=(const KernelModel&) = delete;
  ~KernelModel();

  /// The script's next.
  void add_lp();
  /// Saves the simulation, and loads it into a new one.
  void resume_under(Options options);
  Ending run_until(Time end);
  void inject(std::uint32_t target, Time time, const Note& note, Priority priority);
  void change(std::uint32_t lp, std::uint64_t value);
  /// Has the sink interrupt the run after one record in about `rarity`.
  void interrupt_from_sink(std::uint32_t rarity) { interrupt_rarity_ = rarity; }

  [[nodiscard]] std::uint64_t fingerprint(std::uint32_t lp) const;
  [[nodiscard]] const std::vector<Line>& output() const { return output_; }
  Simulation& simulation() { return simulation_; }

 private:
  void build(std::size_t lps);
  void receive(const Line& line);

  std::unique_ptr<Cast> cast_;
  Simulation simulation_;
  std::vector<Line> output_;
  std::uint32_t interrupt_rarity_ = 0;
};

}  // namespace tidewarp::test
