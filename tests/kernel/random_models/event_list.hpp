#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <map>
#include <optional>
#include <tuple>
#include <variant>
#include <vector>

#include "tests/kernel/random_models/ending.hpp"
#include "tests/kernel/random_models/memories.hpp"
#include "tests/kernel/random_models/script.hpp"
#include "tidewarp/report.hpp"

namespace tidewarp::test {

/// The contract, as plainly as it can be written: one list, from which the event with the smallest
/// (time, priority, generation, sender, sender's send count) is taken. It knows no causal paths.
class EventList final : private World {
 public:
  explicit EventList(const Script& script);

  /// Ends as `interrupted` once `most` events have run in all.
  Ending run_until(Time end, std::uint64_t most = std::numeric_limits<std::uint64_t>::max());
  void inject(std::uint32_t target, Time time, const Note& note, Priority priority);
  /// The script's next.
  void add_lp();
  void change(std::uint32_t lp, std::uint64_t value);

  [[nodiscard]] Time now() const override { return now_; }
  [[nodiscard]] std::uint32_t lps() const override {
    return static_cast<std::uint32_t>(lps_.size());
  }
  [[nodiscard]] std::uint64_t lost_delays() const { return lost_delays_; }
  [[nodiscard]] const LostDelay& first_lost_delay() const { return first_lost_delay_; }
  [[nodiscard]] Time next_time() const;
  [[nodiscard]] std::uint64_t fingerprint(std::uint32_t lp) const;
  [[nodiscard]] std::uint64_t events(std::uint32_t lp) const { return lps_[lp].events; }
  [[nodiscard]] const std::vector<Line>& output() const { return output_; }

 private:
  using Rank = std::tuple<Time, Priority, std::uint32_t, std::uint32_t, std::uint64_t>;
  struct Event {
    std::uint32_t target;
    Note note;
  };
  struct Lp {
    std::variant<WordMemory, LargeMemory, HeapMemory, UndoableMemory> memory;
    Random random;
    std::array<std::optional<Rank>, timer_slots> timers{};
    std::uint64_t sent = 0;
    std::uint64_t events = 0;
  };

  void start();
  std::optional<Rank> post(std::uint32_t target, Time delay, const Note& note, Priority priority);

  [[nodiscard]] std::uint32_t id() const override { return self_; }
  Random& random() override { return lps_[self_].random; }
  std::uint64_t absorb(std::uint64_t value) override;
  void send(std::uint32_t target, Time delay, const Note& note, Priority priority) override;
  void schedule(std::size_t slot, Time delay, const Note& note, Priority priority) override;
  void reschedule(std::size_t slot, Time delay, const Note& note, Priority priority) override;
  void cancel(std::size_t slot) override;
  void copy_timer(std::size_t from, std::size_t to) override;
  [[nodiscard]] Time due(std::size_t slot) const override;
  void emit(std::uint64_t value) override { output_.push_back({now_, self_, value}); }
  void stop() override { stopped_ = true; }

  const Script& script_;
  Census census_;
  std::vector<Lp> lps_;
  std::map<Rank, Event> pending_;
  std::vector<Line> output_;
  Time now_ = 0;
  std::uint32_t self_ = 0;
  std::uint32_t child_generation_ = 0;
  std::uint64_t injected_ = 0;
  std::uint64_t events_ = 0;
  std::uint32_t started_ = 0;
  std::size_t backlog_ = 0;
  std::uint64_t lost_delays_ = 0;
  LostDelay first_lost_delay_;
  bool stopped_ = false;
};

}  // namespace tidewarp::test
