#include "tests/kernel/random_models/trial.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <sstream>
#include <stdexcept>

#include "ranks/helmsman.hpp"
#include "tests/kernel/random_models/event_list.hpp"
#include "tests/kernel/random_models/kernel_model.hpp"
#include "tests/kernel/thread_ranks.hpp"

namespace tidewarp::test {
namespace {

std::ostream& operator<<(std::ostream& out, const Line& line) {
  return out << "(t=" << line.time << ", LP " << line.lp << ", " << line.value << ")";
}

std::ostream& operator<<(std::ostream& out, const Ending& ending) {
  constexpr std::array names{"end_time", "drained", "stopped", "interrupted", "failed"};
  out << names.at(static_cast<std::size_t>(ending.kind));
  return ending.kind == Ending::Kind::failed ? out << ' ' << ending.error : out;
}

class Trial {
 public:
  Trial(const Script& script, const Schedule& schedule, Census& census)
      : script_(script),
        schedule_(schedule),
        dice_(mix(script.seed, 3)),
        changes_(schedule.options.emulation.seed),
        kernel_(script, schedule.options, census),
        list_(script) {
    kernel_.interrupt_from_sink(schedule.interrupt_rarity);
  }

  /// Throws at the first difference.
  Verdict play() {
    const std::uint32_t stages = dice_.pick({0U, 0U, 2U, 6U});
    const bool meddles = !dice_.one_in(3);
    // Some simulations are destroyed with events pending.
    const bool abandons = stages > 0 && dice_.one_in(4);
    if (meddles) meddle();
    for (stage_ = 0; !abandons || stage_ < stages; ++stage_) {
      const Ending ending = run_stage(stage_ < stages ? draw_end() : never);
      if (ending.kind == Ending::Kind::drained && stage_ >= stages && list_.lps() == script_.lps())
        break;
      while (list_.lps() < script_.lps() && dice_.one_in(2)) {
        kernel_.add_lp();
        list_.add_lp();
        ++coverage_.late_lps;
      }
      coverage_.stops += ending.kind == Ending::Kind::stopped ? 1 : 0;
      coverage_.errors += ending.kind == Ending::Kind::failed ? 1 : 0;
      if (meddles && stage_ < 20) meddle();
    }
    const Report report = kernel_.simulation().report();
    coverage_.statistics = report;
    coverage_.moved_lps = report.moved_lps;
    coverage_.lost_bets = report.lost_bets;
    coverage_.events_without_history = report.events_without_history;
    coverage_.lost_delays = report.lost_delays;
    coverage_.trials = 1;
    coverage_.trials_that_rolled_back = coverage_.statistics.rolled_back_events > 0 ? 1 : 0;
    coverage_.records = list_.output().size();
    return {.digest = kernel_.simulation().digest(), .coverage = coverage_};
  }

 private:
  Time draw_end() {
    const Time end = list_.now() + dice_.below(std::size_t{script_.fuel} * 10) / 64.0;
    return dice_.one_in(2) ? std::ceil(end) : end;
  }

  Ending run_stage(Time end) {
    Ending ending = kernel_.run_until(end);
    // Wherever an interruption falls, the state must be that after a prefix of the global order.
    for (; ending.kind == Ending::Kind::interrupted; ending = kernel_.run_until(end)) {
      ++coverage_.interruptions;
      const std::uint64_t committed = kernel_.simulation().report().committed_events;
      expect("the ending", ending, list_.run_until(end, committed));
      compare();
      perhaps_resume();
    }
    expect("the ending", ending, list_.run_until(end));
    compare();
    perhaps_resume();
    return ending;
  }

  void perhaps_resume() {
    if (!schedule_.resumes || coverage_.resumptions > 20 || changes_.one_in(2)) return;
    const Engine engine = changes_.one_in(4) ? Engine::sequential : schedule_.options.engine;
    Options next = Schedule::draw(changes_.next(), engine, 6).options;
    next.optimism = changes_.pick({Optimism::plain, Optimism::automatic});
    // Ranks only bound the backlog, where the event list names the event that passes its limit.
    if (script_.zero_delay_backlog == Script::ample_backlog)
      next.emulation.ranks = changes_.pick({1U, 1U, 2U, 3U});
    next.ranks = schedule_.options.ranks;
    if (next.ranks) next.engine = Engine::optimistic;
    kernel_.resume_under(next);
    ++coverage_.resumptions;
    coverage_.resumptions_within_an_instant += list_.next_time() == list_.now() ? 1 : 0;
    compare();
  }

  void meddle() {
    for (std::uint32_t i = dice_.below(4); i > 0; --i) {
      const Time time = list_.now() + dice_.pick({0.0, 0.0, 1.0, 0.37});
      const std::uint32_t target = dice_.below(list_.lps());
      const std::uint64_t bits = dice_.next();
      const Note note = script_.note(bits, bits >> 8U, bits >> 32U, dice_.below(20));
      const Priority priority = script_.priorities[dice_.below(script_.priorities.size())];
      if (time == list_.now() && time == list_.next_time())
        ++coverage_.injections_within_an_instant;
      kernel_.inject(target, time, note, priority);
      list_.inject(target, time, note, priority);
    }
    for (std::uint32_t i = dice_.below(3); i > 0; --i) {
      const std::uint32_t lp = dice_.below(list_.lps());
      kernel_.change(lp, i);
      list_.change(lp, i);
    }
  }

  void compare() {
    Simulation& sim = kernel_.simulation();
    const std::size_t both = std::min(kernel_.output().size(), list_.output().size());
    for (; records_ < both; ++records_) {
      expect("a record", kernel_.output()[records_], list_.output()[records_]);
    }
    expect("the number of records", kernel_.output().size(), list_.output().size());
    std::uint64_t events = 0;
    std::uint64_t undone = 0;
    for (std::uint32_t lp = 0; lp < list_.lps(); ++lp) {
      expect("an LP's event count", sim.statistics(LpId{lp}).committed_events, list_.events(lp));
      const Ranks& ranks = schedule_.options.ranks;
      if (!ranks || ranks->rank == 0 || script_.builds[lp] != Build::device)
        expect("an LP's state", kernel_.fingerprint(lp), list_.fingerprint(lp));
      events += list_.events(lp);
      undone += sim.statistics(LpId{lp}).rolled_back_events;
    }
    expect("the event count", sim.report().committed_events, events);
    expect("the count of undone events", sim.report().rolled_back_events, undone);
    const LostDelay lost = sim.report().first_lost_delay;
    const LostDelay& wanted = list_.first_lost_delay();
    expect("the count of lost delays", sim.report().lost_delays, list_.lost_delays());
    expect("the first lost delay", Line{lost.time, static_cast<std::uint32_t>(lost.lp)},
           Line{wanted.time, static_cast<std::uint32_t>(wanted.lp)});
    expect("now()", sim.now(), list_.now());
    expect("next_time()", sim.next_time(), list_.next_time());
  }

  template <class T>
  void expect(const char* what, const T& found, const T& wanted) const {
    if (found == wanted) return;
    std::ostringstream text;
    text << "after stage " << stage_ << ", at t=" << list_.now() << ", " << what << " is " << found
         << " but the event list has " << wanted;
    throw std::runtime_error(text.str());
  }

  const Script& script_;
  const Schedule& schedule_;
  Dice dice_;
  Dice changes_;
  KernelModel kernel_;
  EventList list_;
  Coverage coverage_;
  std::uint32_t stage_ = 0;
  std::size_t records_ = 0;
};

Verdict play(const Script& script, const Schedule& schedule, Census& census) {
  if (schedule.ranks == 1) return Trial(script, schedule, census).play();
  Verdict verdict;
  on_thread_ranks(schedule.ranks, [&](const Ranks& ranks) {
    detail::reckless_for_tests = true;
    Schedule own = schedule;
    own.options.ranks = ranks;
    const Verdict found = Trial(script, own, census).play();
    if (ranks->rank == ranks->ranks - 1) verdict = found;
  });
  return verdict;
}

}  // namespace

Schedule Schedule::draw(std::uint64_t seed, Engine engine, unsigned most_workers) {
  Dice dice(mix(seed, 4));
  Schedule schedule;
  Options& options = schedule.options;
  options.engine = engine;
  options.optimism = Optimism::plain;
  options.threads =
      2 + dice.below(dice.pick({2U, std::min(7U, most_workers - 1), most_workers - 1}));
  options.partition = dice.pick({Partition::automatic, Partition::block, Partition::round_robin});
  if (dice.one_in(4)) {
    options.partition_map = [seed](LpId lp, unsigned workers) {
      return static_cast<unsigned>(mix(seed, index(lp)) % workers);
    };
  }
  options.max_memory = dice.pick<std::size_t>({0, 0, 0, 1, 4'000, 50'000});
  options.checkpoint_interval = dice.pick({0U, 0U, 1U, 2U, 5U, 40U});
  options.cancellation = dice.pick({Cancellation::aggressive, Cancellation::lazy});
  options.diagnose = dice.one_in(8);
  options.emulation = {.seed = dice.next(),
                       .event_ns = dice.pick({10.0, 100.0, 1000.0}),
                       .message_ns = dice.pick({0.0, 20.0, 500.0}),
                       .rollback_ns = dice.pick({0.0, 50.0, 500.0}),
                       .step_ns = dice.pick({100.0, 400.0, 2000.0}),
                       .latency_ns = dice.pick({0.0, 200.0, 3000.0, 20'000.0}),
                       .jitter = dice.pick({0.0, 0.1, 3.0, 30.0}),
                       .stall_ns = dice.pick({0.0, 0.0, 5e5}),
                       .stall_gap_ns = 1e6,
                       .socket_cores = dice.pick({64U, 64U, 2U})};
  options.pin_threads = options.engine == Engine::emulated && dice.one_in(2);
  schedule.interrupt_rarity = dice.one_in(5) ? 101 : 0;
  return schedule;
}

std::string Schedule::describe() const {
  constexpr std::array engines{"automatic", "sequential", "optimistic", "emulated"};
  constexpr std::array partitions{"automatic", "block", "round-robin"};
  std::ostringstream text;
  text << engines.at(static_cast<std::size_t>(options.engine)) << ", " << options.threads
       << " workers, partition "
       << (options.partition_map ? "map"
                                 : partitions.at(static_cast<std::size_t>(options.partition)))
       << ", max_memory " << options.max_memory << ", checkpoint_interval "
       << options.checkpoint_interval
       << (options.cancellation == Cancellation::lazy ? ", lazy" : ", aggressive") << ", latency "
       << options.emulation.latency_ns << ", jitter " << options.emulation.jitter
       << (options.optimism == Optimism::plain ? ", plain"
           : whimsical                         ? ", whims"
                                               : ", governed")
       << ", ranks " << ranks * options.emulation.ranks << (resumes ? ", resumed" : "")
       << (options.check ? ", check mode" : "") << (interrupt_rarity != 0 ? ", interrupted" : "");
  return text.str();
}

Coverage& Coverage::operator+=(const Coverage& other) {
  statistics += other.statistics;
  trials += other.trials;
  trials_that_rolled_back += other.trials_that_rolled_back;
  stops += other.stops;
  errors += other.errors;
  interruptions += other.interruptions;
  injections_within_an_instant += other.injections_within_an_instant;
  records += other.records;
  late_lps += other.late_lps;
  lost_delays += other.lost_delays;
  resumptions += other.resumptions;
  resumptions_within_an_instant += other.resumptions_within_an_instant;
  moved_lps += other.moved_lps;
  lost_bets += other.lost_bets;
  events_without_history += other.events_without_history;
  manoeuvres += other.manoeuvres;
  return *this;
}

Verdict run_trial(const Script& script, const Schedule& schedule) {
  Census census;
  Census::of_blanks = &census;
  detail::reckless_for_tests = true;
  Manoeuvres manoeuvres;
  std::optional<Whims> whims;
  if (schedule.whimsical) {
    const Emulation& costs = schedule.options.emulation;
    const bool emulated = schedule.options.engine == Engine::emulated;
    whims.emplace(costs.seed, script,
                  emulated ? (costs.event_ns + costs.latency_ns / 8) * 1e-9 : 2e-6, manoeuvres);
  }
  try {
    Verdict verdict = play(script, schedule, census);
    verdict.coverage.manoeuvres = manoeuvres;
    if (census.live() != 0) {
      verdict.difference = std::to_string(census.live()) + " objects outlive the simulation";
    }
    return verdict;
  } catch (const std::exception& error) {
    return {.difference = error.what()};
  }
}

}  // namespace tidewarp::test
