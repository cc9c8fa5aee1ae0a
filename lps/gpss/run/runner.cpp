#include "runner.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "../compile/flow.hpp"
#include "allowance.hpp"
#include "collect.hpp"
#include "countdown.hpp"
#include "data_streams.hpp"
#include "evaluator.hpp"
#include "integrator.hpp"
#include "texts.hpp"
#include "tidewarp/detail/backstage.hpp"
#include "tidewarp/detail/wire.hpp"
#include "tidewarp/simulation.hpp"
#include "transput.hpp"

namespace tidewarp::gpss::detail {
namespace {

Change change_of(const Code& code, Time time, const Observation& seen) {
  if (seen.kind == Kind::block) {
    return {time, code.describe_block(static_cast<std::uint32_t>(seen.number - 1)), "transaction",
            seen.value};
  }
  const auto known = code.by_number[at(seen.kind)].find(seen.number);
  const std::string name = known == code.by_number[at(seen.kind)].end()
                               ? std::to_string(seen.number)
                               : code.entity(seen.kind, known->second).name;
  const bool is_cell = seen.kind == Kind::savevalue || seen.kind == Kind::logic_switch;
  return {time, name_of(seen.kind) + " " + name, is_cell ? "value" : "contents", seen.value};
}

class Runner {
 public:
  Runner(std::shared_ptr<const Code> code, const Environment& environment,
         std::shared_ptr<Files> files)
      : environment_(environment),
        files_(std::move(files)),
        code_(*code),
        simulation_(&environment.new_simulation()),
        seed_(simulation_->options().seed) {
    shared_->blocks = code_.blocks;
    shared_->values.resize(code_.read_only_values);
    shared_->tracing = static_cast<bool>(environment.trace);
    shared_->code = std::move(code);
    std::vector<Station> stations;
    stations.reserve(code_.lps.size());
    for (std::uint32_t lp = 0; lp < code_.lps.size(); ++lp) {
      stations.emplace_back(shared_.get(), lp, seed_);
      results_.lps.push_back({{}, code_.lps[lp].name});
    }
    install(std::move(stations));
  }

  Results run() && {
    if (environment_.end == never) check_that_it_ends(code_);
    Allowance allowance(code_);
    while (next_ < code_.controls.size() && !cut_short_) {
      const Control& control = code_.controls[next_++];
      try {
        allowance.spend(control.action);
        carry_out(control);
      } catch (const Failure& failure) {
        fail(control, failure.what());
      }
    }
    if (results_.reports.empty()) {
      // With an end time, a program needs no START. One that jumps past its own, or has no blocks,
      // runs to time 0.
      skipped_start_ =
          code_.blocks.empty() ||
          std::ranges::count(code_.controls, Control::Action::start, &Control::action) > 0;
      try {
        start({}, std::numeric_limits<std::int64_t>::max());
      } catch (const Failure& failure) {
        fail({}, failure.what());
      }
    }
    note_unsaved_streams();
    results_.screen = std::move(files_->screen());
    add_statistics();
    return std::move(results_);
  }

 private:
  Time end() const { return skipped_start_ ? 0 : environment_.end; }

  void install(std::vector<Station> stations) {
    simulation_->share(shared_);  // the simulation may outlive this
    stations_.clear();
    addresses_.clear();
    for (Station& station : stations) {
      const LpLayout& layout = station.layout();
      const Address<Station> address = simulation_->add(std::move(station));
      simulation_->name(address, layout.name);
      simulation_->place(address,
                         {.weight = std::max(static_cast<double>(layout.blocks.size()), 1.0),
                          .bond = layout.bond,
                          .cautious = layout.blocks.empty()});
      addresses_.push_back(address);
      stations_.push_back(&(*simulation_)[address]);
    }
    if (environment_.trace) {
      const tidewarp::detail::TraceScope for_people(*simulation_);
      simulation_->on_output<Observation>(
          [shared = shared_, trace = environment_.trace](Time time, LpId, const Observation& seen) {
            trace(change_of(*shared->code, time, seen));
          });
    }
    if (!code_.files.empty() || code_.keeps_text) {
      simulation_->on_output<Printed>(
          [files = std::weak_ptr(files_)](Time, LpId, const Printed& printed) {
            const auto open = files.lock();  // the simulation may outlive the run
            if (!open) return;
            if (!printed.path.empty()) return open->replace(printed.path, printed.text);
            printed.closes ? open->close(printed.file) : open->write(printed.file, printed.text);
          });
    }
    started_ = false;
  }

  void carry_out(const Control& control) {
    Effort effort;
    Evaluator evaluator(*stations_[control.home], effort, now(), none, nullptr);
    switch (control.action) {
      case Control::Action::start: {
        const double count = evaluator.value(control.value);
        if (count < 1 || count > 1e15)
          throw Failure("START needs a count from 1 to 1e15, not " + show(count));
        return start(control, static_cast<std::int64_t>(count));
      }
      case Control::Action::set:
        return set(control, evaluator);
      case Control::Action::reset:
        return reset(control.spared);
      case Control::Action::clear:
      case Control::Action::clear_keeping_values:
        return clear(control.action == Control::Action::clear_keeping_values, control.spared);
      case Control::Action::reseed:
        return reseed(control.target.index, evaluator.value(control.value));
      case Control::Action::jump:
        if (control.value == none || evaluator.value(control.value) == 0) next_ = control.exits[0];
        return;
      case Control::Action::transput:
        changed_ = changed_ || code_.transputs[control.value].action != Transput::Action::put;
        if (const auto exit = carry_out_transput(control, evaluator, *files_)) next_ = *exit;
        return;
      case Control::Action::redefine:
        shared_->blocks[control.target.index] = code_.redefinitions[control.value];
    }
  }

  Time now() const { return started_ ? simulation_->now() : 0; }

  void start(const Control& control, std::int64_t count) {
    if (!code_.files.empty()) shared_->inputs = prepare_files(*shared_, *files_);
    if (!cleared_.empty()) {
      add_statistics();
      simulation_ = &environment_.new_simulation();
      install(std::exchange(cleared_, {}));
    }
    if (std::exchange(changed_, false) && started_) {
      for (const Address<Station> address : addresses_)
        simulation_->inject(address, now(), Review{}, best_priority);
    }
    started_ = true;
    const StopReason reason = count_down(count, stations_, [&] { return run_simulation(); });
    if (reason == StopReason::drained && end() == never) {
      fail(control, "no events are left at time " + show(now()) + ", with " +
                        std::to_string(stations_[code_.counter_home]->count_left) +
                        " of the count of " + std::to_string(count) +
                        " to go: " + describe_waiters(stations_));
    }
    cut_short_ = reason != StopReason::stopped;
    if (cut_short_ && stations_.front()->integrates)
      Integrator(*stations_.front()).advance_to(now());
    if (!cut_short_ && results_.notes.empty() &&
        ended_in_a_tie(stations_, now(), simulation_->next_time())) {
      results_.notes.push_back(
          "The run ended at time " + show(now()) +
          ", in a tie with another event, so the counts depend on which came first. "
          "A priority on the GENERATE that ends the run settles it.");
    }
    results_.reports.push_back(collect_report(stations_, now()));
    results_.reports.back().printed = control.print;
    if (control.value == none) results_.reports.back().count_left = 0;
  }

  /// An error from a block gives its own place and time, so the kernel's LP and time are dropped.
  StopReason run_simulation() {
    try {
      if (environment_.simulate) return environment_.simulate(*simulation_, end()).stop_reason;
      return simulation_->run_until(end()).stop_reason;
    } catch (const RunError& error) {
      try {
        std::rethrow_exception(error.cause());
      } catch (const BlockError& cause) {
        throw RunError(cause.what(), error.lp(), error.time(), error.cause());
      } catch (const tidewarp::detail::RemoteError& cause) {
        const bool is_of_block = cause.type == typeid(BlockError).hash_code();
        throw RunError(is_of_block ? cause.what() : error.what(), error.lp(), error.time(),
                       error.cause());
      } catch (...) {
        throw RunError(error);
      }
    }
  }

  void set(const Control& control, Evaluator& evaluator) {
    const Ref& target = control.target;
    Station& station = *stations_[control.home];
    changed_ = true;
    if (code_.nodes[control.value].text && target.kind == Kind::ampervariable)
      return store_text(target, text_of(control.value, evaluator), evaluator);
    double value = target.kind == Kind::savevalue ? kept_value(control.value, evaluator)
                                                  : evaluator.value(control.value);
    if (control.whole) value = std::trunc(value);
    if (target.kind == Kind::ampervariable) {
      (code_.ampervariables[target.index].written ? station.values
                                                  : shared_->values)[evaluator.offset(target)] =
          value;
    } else if (target.kind == Kind::storage) {
      station.set_capacity(target.index, value);
    } else {
      station.cell(target.kind, evaluator.index(target)).value =
          target.kind == Kind::logic_switch && value != 0 ? 1 : value;
    }
  }

  void reset(const std::vector<Ref>& spared) {
    const StandardReport before = collect_report(stations_, now());
    for (std::size_t i = 0; i < code_.blocks.size(); ++i) {
      stations_[code_.blocks[i].home]->blocks[code_.blocks[i].slot].entries =
          before.blocks[i].current;
    }
    for (Station* station : stations_) station->reset_statistics(now(), spared);
    changed_ = true;
  }

  /// The clock goes back to 0, so the next START takes a new simulation.
  void clear(bool keep_values, const std::vector<Ref>& spared) {
    note_unsaved_streams();
    for (Station* station : stations_) station->clear(keep_values, spared);
    for (std::uint32_t i = 0; i < code_.ampervariables.size() && !keep_values; ++i) {
      const Ampervariable& matrix = code_.ampervariables[i];
      if (matrix.columns == 0 || is_spared(spared, Kind::ampervariable, i)) continue;
      std::vector<double>& values =
          matrix.written ? stations_[code_.entity(Kind::ampervariable, i).home]->values
                         : shared_->values;
      std::fill_n(values.data() + matrix.offset, matrix.size, 0);
    }
    if (!started_) return;
    for (const Station* station : stations_) cleared_.push_back(*station);
    for (std::size_t lp = 0; lp < stations_.size(); ++lp) stations_[lp] = &cleared_[lp];
    started_ = false;
  }

  void reseed(std::uint32_t stream, double value) {
    stations_.front()->move_stream(stream, value);
    multipliers_[stream] = static_cast<std::uint64_t>(value);
    std::uint64_t seed = seed_;
    for (const auto& [which, given] : multipliers_) seed = Random(seed + which, given)();
    for (Station* station : stations_) station->reseed(seed);
  }

  void note_unsaved_streams() {
    if (!code_.keeps_text) return;
    for (std::string& note : DataStream::unsaved(*stations_.front())) {
      if (std::ranges::count(results_.notes, note) == 0) results_.notes.push_back(std::move(note));
    }
  }

  void add_statistics() {
    for (std::size_t lp = 0; lp < addresses_.size(); ++lp)
      results_.lps[lp] += simulation_->statistics(addresses_[lp].id());
  }

  [[noreturn]] void fail(const Control& control, const std::string& message) const {
    const std::string place =
        control.line == 0 ? code_.file : code_.file + ":" + std::to_string(control.line);
    throw RunError(place + ": " + message, addresses_[control.home].id(), now(),
                   std::make_exception_ptr(std::runtime_error(message)));
  }

  const Environment& environment_;
  std::shared_ptr<Files> files_;
  const Code& code_;
  Simulation* simulation_;
  std::uint64_t seed_;
  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
  std::vector<Address<Station>> addresses_;
  std::vector<Station*> stations_;
  std::vector<Station> cleared_;  // the LPs from a CLEAR until the next START
  std::map<std::uint32_t, std::uint64_t> multipliers_;
  std::size_t next_ = 0;  // among the controls
  bool skipped_start_ = false;
  bool started_ = false;
  bool changed_ = false;  // by a control statement, since the last run
  bool cut_short_ = false;
  Results results_;
};

}  // namespace

Results run_controls(std::shared_ptr<const Code> code, const Environment& environment,
                     std::shared_ptr<Files> files) {
  return Runner(std::move(code), environment, std::move(files)).run();
}

}  // namespace tidewarp::gpss::detail
