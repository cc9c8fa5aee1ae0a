#include "tests/kernel/random_models/script.hpp"

#include <algorithm>
#include <bit>

namespace tidewarp::test {
namespace {

enum class Aspect : std::uint32_t { shape, target, delay, priority, form, value };
constexpr std::uint32_t all_aspects = 63;

/// The choices and effects of one event.
class Turn {
 public:
  Turn(const Script& script, World& world, std::uint64_t route, std::uint64_t hash)
      : script_(script), world_(world), steady_(route), swayed_(hash) {}

  void pass_on(std::uint32_t fuel) {
    const Outgoing out = draw(fuel);
    const std::uint32_t to = target();
    world_.send(to, out.delay + lookahead_to(to), out.note, out.priority);
  }

  /// Starts side branches, and gives the fuel that is left.
  std::uint32_t branch(std::uint32_t fuel) {
    if (!happens(script_.branch_rarity)) return fuel;
    const std::uint64_t width = happens(16) ? 12 : 1 + roll(Aspect::shape) % 3;
    for (std::uint64_t i = 0; i < width && fuel > 0; ++i) {
      const auto share = std::min(fuel - 1, static_cast<std::uint32_t>(roll(Aspect::shape) % 3));
      pass_on(share);
      fuel -= share + 1;
    }
    return fuel;
  }

  std::uint32_t use_timers(std::uint32_t fuel) {
    if (script_.builds[world_.id()] == Build::tiny) return fuel;
    while (happens(script_.timer_rarity)) {
      const std::size_t slot = roll(Aspect::shape) % timer_slots;
      const std::uint64_t action = roll(Aspect::shape) % 8;
      if (action == 0) {
        world_.copy_timer(slot, (slot + 1) % timer_slots);
      } else if (action < 3 || fuel < 2) {
        world_.cancel(slot);
      } else {
        const Outgoing out = draw(1);
        fuel -= 2;
        if (action < 5) {
          world_.schedule(slot, out.delay, out.note, out.priority);
        } else {
          world_.reschedule(slot, out.delay * 3, out.note, out.priority);
        }
      }
      world_.absorb(std::bit_cast<std::uint64_t>(world_.due(slot)));
    }
    return fuel;
  }

  // These always depend on the state, so that most of them happen only in speculation.

  void maybe_emit() {
    if (fated(script_.output_rarity)) world_.emit(swayed_.next());
  }

  void maybe_stop() {
    if (fated(script_.stop_rarity)) world_.stop();
  }

  void maybe_fail() {
    if (!fated(script_.error_rarity)) return;
    if (swayed_.one_in(4)) world_.send(world_.id(), -1.0, Note{}, Priority{});
    throw Mishap(swayed_.next());
  }

 private:
  struct Outgoing {
    Time delay;
    Note note;
    Priority priority;
  };

  std::uint64_t roll(Aspect aspect) {
    const std::uint64_t steady = steady_.next();
    const std::uint64_t swayed = swayed_.next();
    return (script_.swayed >> static_cast<std::uint32_t>(aspect) & 1U) != 0 ? swayed : steady;
  }

  bool happens(std::uint32_t rarity) { return rarity != 0 && roll(Aspect::shape) % rarity == 0; }
  bool fated(std::uint32_t rarity) { return rarity != 0 && swayed_.one_in(rarity); }

  Outgoing draw(std::uint32_t fuel) {
    const std::uint64_t form = roll(Aspect::form);
    const std::uint64_t route = steady_.next();
    const std::uint64_t value = roll(Aspect::value);
    return {delay(fuel), script_.note(form, route, value, fuel),
            script_.priorities[roll(Aspect::priority) % script_.priorities.size()]};
  }

  Time delay(std::uint32_t fuel) {
    Dice dice(roll(Aspect::delay));
    if (fuel < 2 && dice.one_in(40)) return never;
    // Past time 0, rounding loses the tiny delay.
    if (dice.below(100) < script_.zero_percent) return dice.one_in(8) ? 1e-30 : 0.0;
    return script_.whole_delays ? 1.0 + dice.below(2) : (1.0 + dice.below(3000)) / 1000;
  }

  Time lookahead_to(std::uint32_t to) {
    const std::uint32_t half = (script_.lps() + 1) / 2;
    if (to == world_.id() || (script_.hurries_downstream && world_.id() < half && to >= half))
      return 0;
    return world_.now() >= script_.breaches_from && happens(script_.breach_rarity)
               ? 0
               : script_.lookahead;
  }

  std::uint32_t target() {
    Dice dice(roll(Aspect::target));
    if (dice.below(100) >= script_.remote_percent) return world_.id();
    if (script_.hot_spot && dice.one_in(3)) return 0;
    return dice.one_in(3) ? (world_.id() + 1) % world_.lps() : dice.below(world_.lps());
  }

  const Script& script_;
  World& world_;
  Dice steady_;
  Dice swayed_;
};

std::vector<Priority> draw_priorities(Dice& dice, std::uint32_t count) {
  std::vector<Priority> priorities{Priority{}};
  while (priorities.size() < count) {
    priorities.push_back(dice.one_in(6) ? dice.pick({best_priority, worst_priority})
                                        : static_cast<Priority>(int(dice.below(21)) - 10));
  }
  return priorities;
}

}  // namespace

Script::Script(std::uint64_t model_seed) : seed(model_seed) {
  Dice dice(mix(seed, 1));
  const std::uint32_t count = dice.one_in(4) ? 30 + dice.below(100) : 2 + dice.below(14);
  const bool one_build = dice.one_in(3);
  const bool some_cautious = dice.one_in(4);
  const bool hinted = dice.one_in(3);
  for (std::uint32_t i = 0; i < count; ++i) {
    builds.push_back(one_build && i > 0 ? builds[0] : static_cast<Build>(dice.below(build_count)));
    Placement placement{.cautious = some_cautious && dice.one_in(4)};
    if (hinted) {
      placement.weight = dice.pick({0.01, 1.0, 1.0, 20.0});
      placement.bond = dice.pick({0U, 1U, 5U, Placement::unbreakable});
    }
    placements.push_back(placement);
  }
  for (std::uint32_t i = dice.pick({1U, 2U, 10U}); i > 0; --i) {
    forms.push_back(static_cast<Form>(dice.below(form_count)));
  }
  priorities = draw_priorities(dice, dice.pick({1U, 2U, 4U, 8U}));

  starters = dice.one_in(3) ? 1 + dice.below(count) : count;
  chains = count < 16 ? dice.pick({1U, 1U, 3U, 12U}) : 1;
  fuel = 4 + dice.pick({300U, 800U, 2000U}) / (starters * chains);
  swayed = dice.pick({0U, all_aspects, 1U << dice.below(6), 1U << dice.below(6), dice.below(64)});

  zero_percent = dice.pick({0U, 10U, 50U, 80U});
  remote_percent = dice.pick({10U, 50U, 90U});
  whole_delays = dice.one_in(2);
  hot_spot = dice.one_in(4);
  draws = dice.one_in(2);
  stops_at_start = dice.one_in(20);
  branch_rarity = dice.pick({0U, 2U, 4U, 10U});
  timer_rarity = dice.pick({0U, 2U, 6U});
  output_rarity = dice.pick({0U, 1U, 10U});
  stop_rarity = dice.pick({0U, 0U, 60U, 400U});
  error_rarity = dice.pick({0U, 0U, 200U, 1000U});
  zero_delay_limit = dice.one_in(10) ? 4 + dice.below(10) : Options{}.zero_delay_limit;
  if (dice.one_in(8)) zero_delay_backlog = 2 + dice.below(30);
  if (dice.one_in(4)) late_lps = std::min(1 + dice.below(4), count - 1);
  for (std::uint32_t i = dice.one_in(8) ? 2 : 0; i > 0; --i)
    builds[dice.below(count)] = Build::device;
}

Script Script::cascades(std::uint64_t model_seed) {
  Script script(model_seed);
  Dice dice(mix(model_seed, 2));
  const std::uint32_t count = 2 + dice.below(7);
  script.builds.assign(count, Build::tiny);
  script.placements.assign(count, Placement{});
  script.late_lps = std::min(script.late_lps, count - 1);
  script.forms = {Form::small};
  script.priorities = draw_priorities(dice, 2 + dice.below(12));
  script.starters = count;
  script.chains = 1 + dice.below(3);
  script.fuel = 5 + dice.below(30);
  script.zero_percent = dice.pick({90U, 100U});
  script.remote_percent = 90;
  script.whole_delays = true;
  script.branch_rarity = 2;
  script.output_rarity = 1;
  script.error_rarity = 0;
  script.zero_delay_limit = Options{}.zero_delay_limit;
  return script;
}

Script Script::with_lookahead(std::uint64_t model_seed) {
  Script script(model_seed);
  Dice dice(mix(model_seed, 6));
  script.lookahead = dice.pick({1.0, 2.0, 0.1, 3.7});
  script.breach_rarity = dice.pick({0U, 10U, 60U, 300U});
  script.breaches_from = dice.pick({0.0, 10.0, 40.0});
  script.hurries_downstream = dice.one_in(4);
  script.fuel *= 2;
  return script;
}

Note Script::note(std::uint64_t form, std::uint64_t route, std::uint64_t value,
                  std::uint32_t its_fuel) const {
  Form chosen = forms[form % forms.size()];
  if (chosen == Form::empty) {
    if (its_fuel == 0) return {};
    chosen = Form::small;
  }
  return {chosen, static_cast<std::uint32_t>(route), static_cast<std::uint32_t>(value), its_fuel};
}

void Script::start(World& world) const {
  Turn turn(*this, world, mix(seed, world.id()), world.absorb(world.id()));
  turn.maybe_emit();
  if (stops_at_start && world.id() == 1) world.stop();
  if (world.id() >= starters && world.id() < lps() - late_lps) return;
  for (std::uint32_t i = 0; i < chains; ++i) turn.pass_on(turn.use_timers(fuel));
}

void Script::handle(World& world, const Note& note) const {
  std::uint64_t seen = mix(std::bit_cast<std::uint64_t>(world.now()), note.value);
  seen = mix(mix(seen, note.route), note.fuel * form_count + static_cast<std::uint32_t>(note.form));
  if (draws) seen = mix(seen, world.random()());

  Turn turn(*this, world, note.route, world.absorb(seen));
  turn.maybe_emit();
  turn.maybe_stop();
  const std::uint32_t left = turn.branch(turn.use_timers(note.fuel));
  turn.maybe_fail();
  if (left > 0) turn.pass_on(left - 1);
  turn.maybe_emit();
  turn.maybe_fail();
}

}  // namespace tidewarp::test
