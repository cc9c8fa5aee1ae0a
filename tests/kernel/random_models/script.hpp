#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "tidewarp/options.hpp"
#include "tidewarp/random.hpp"
#include "tidewarp/types.hpp"

// A random model, written against `World` so that the kernel and the plain event list run the same
// handlers.

namespace tidewarp::test {

/// A hash of two words, by SplitMix64's finalizer.
constexpr std::uint64_t mix(std::uint64_t a, std::uint64_t b) {
  std::uint64_t z = a * 0x9e3779b97f4a7c15U + b + 0x632be59bd9b4e019U;
  z = (z ^ z >> 30U) * 0xbf58476d1ce4e5b9U;
  z = (z ^ z >> 27U) * 0x94d049bb133111ebU;
  return z ^ z >> 31U;
}

/// The tests' own random choices, which stay the same if the kernel's streams change.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : seed_(seed) {}

  std::uint64_t next() { return mix(seed_, ++rolls_); }
  std::uint32_t below(std::size_t n) { return static_cast<std::uint32_t>(next() % n); }
  bool one_in(std::size_t n) { return below(n) == 0; }
  template <class T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }

 private:
  std::uint64_t seed_;
  std::uint64_t rolls_ = 0;
};

/// The C++ type that carries a message.
enum class Form { small, twin, full, empty, bulky, heap, move_only };
inline constexpr std::uint32_t form_count = 7;

/// The C++ type of an LP's state. A `tiny` one has no timers, and a `device` is never undone.
enum class Build { tiny, plain, large, heap, unassignable, undoable, device };
inline constexpr std::uint32_t build_count = 6;  // Devices are drawn apart.

inline constexpr std::size_t timer_slots = 2;

/// What a message says.
struct Note {
  Form form = Form::empty;
  /// Seeds the choices that do not depend on the receiver's state.
  std::uint32_t route = 0;
  std::uint32_t value = 0;
  /// The most events that may descend from it, which bounds even a speculative run.
  std::uint32_t fuel = 0;

  /// It is sent at a time, and not after a delay.
  [[nodiscard]] bool is_sent_at() const { return route % 4 == 1; }
};

/// What a scripted handler throws.
struct Mishap : std::runtime_error {
  explicit Mishap(std::uint64_t hash) : std::runtime_error(std::to_string(hash)), value(hash) {}
  std::uint64_t value;
};

/// All that a scripted handler can do.
class World {
 public:
  [[nodiscard]] virtual Time now() const = 0;
  [[nodiscard]] virtual std::uint32_t id() const = 0;
  /// Those that have been added so far.
  [[nodiscard]] virtual std::uint32_t lps() const = 0;
  virtual Random& random() = 0;
  /// Changes the LP's state, and gives a hash that depends on all it has absorbed, in order.
  virtual std::uint64_t absorb(std::uint64_t value) = 0;

  virtual void send(std::uint32_t target, Time delay, const Note& note, Priority priority) = 0;
  virtual void schedule(std::size_t slot, Time delay, const Note& note, Priority priority) = 0;
  virtual void reschedule(std::size_t slot, Time delay, const Note& note, Priority priority) = 0;
  virtual void cancel(std::size_t slot) = 0;
  virtual void copy_timer(std::size_t from, std::size_t to) = 0;
  [[nodiscard]] virtual Time due(std::size_t slot) const = 0;

  virtual void emit(std::uint64_t value) = 0;
  virtual void stop() = 0;

 protected:
  ~World() = default;
};

/// One model. A `_rarity` of n stands for one event in n, and 0 for none.
struct Script {
  explicit Script(std::uint64_t model_seed);

  /// Few LPs and many priorities, and nearly every delay is zero.
  static Script cascades(std::uint64_t model_seed);

  /// LPs send to one another with at least some delay, until now and then they do not.
  static Script with_lookahead(std::uint64_t model_seed);

  void start(World& world) const;
  void handle(World& world, const Note& note) const;

  /// A note of one of this model's forms.
  [[nodiscard]] Note note(std::uint64_t form, std::uint64_t route, std::uint64_t value,
                          std::uint32_t its_fuel) const;
  [[nodiscard]] std::uint32_t lps() const { return static_cast<std::uint32_t>(builds.size()); }

  std::uint64_t seed;
  std::vector<Build> builds;
  std::vector<Placement> placements;
  std::vector<Form> forms;
  std::vector<Priority> priorities;

  std::uint32_t starters;  // The LPs below this id send at the start.
  std::uint32_t chains;    // Each starter's first sends.
  std::uint32_t fuel;      // Of each.
  /// A bit for each kind of choice that depends on the LP's state. The others repeat after a
  /// rollback, so a message is sent again alike, or unlike in just one respect.
  std::uint32_t swayed;

  std::uint32_t zero_percent;
  std::uint32_t remote_percent;
  bool whole_delays;
  bool hot_spot;
  bool draws;
  bool stops_at_start;
  std::uint32_t branch_rarity;
  std::uint32_t timer_rarity;
  std::uint32_t output_rarity;
  std::uint32_t stop_rarity;
  std::uint32_t error_rarity;
  std::uint32_t zero_delay_limit;
  static constexpr std::size_t ample_backlog = 1'000'000;
  std::size_t zero_delay_backlog = ample_backlog;
  /// The last so many are added between runs.
  std::uint32_t late_lps = 0;

  /// It is added to the delay of a message to another LP, but for these.
  Time lookahead = 0;
  std::uint32_t breach_rarity = 0;
  Time breaches_from = 0;
  bool hurries_downstream = false;  // To the second half of the LPs, from the first.
};

}  // namespace tidewarp::test
