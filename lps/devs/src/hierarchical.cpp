#include "tidewarp/devs/hierarchical.hpp"

#include <algorithm>
#include <cmath>
#include <exception>
#include <map>
#include <ranges>
#include <utility>

#include "coordinators.hpp"
#include "structure.hpp"

namespace tidewarp::devs {
namespace detail {

/// Drives the steps, and passes each value from port to port through the levels. It reads the
/// couplings as the modeller gave them, never the flattened routes, which it is there to check.
class RootCoordinator final : private Outlet {
 public:
  RootCoordinator(std::shared_ptr<const Structure> structure, const Options& options)
      : owner_(std::move(structure)),
        structure_(*owner_),
        coordinators_(structure_),
        classic_(structure_.formalism == Formalism::classic),
        traced_(structure_.traced()),
        chain_limit_(options.zero_delay_limit) {
    for (const std::uint32_t id : structure_.atomics) {
      const Node& node = structure_.nodes[id];
      const Random stream(options.seed, first_stream + node.rank);
      leaves_.push_back(
          {structure_.runner(id)->simulator.make(node.initial.get(), stream), node.first_port});
    }
    for (std::uint32_t port = 0; port < structure_.ports.size(); ++port) {
      const PortEntry& entry = structure_.ports[port];
      const std::uint32_t receiver =
          entry.type->is_input ? structure_.nodes[entry.node].rank : none;
      stops_.push_back({structure_.couplings_from(port), receiver, structure_.observed(port)});
    }
    guarded([this] {
      for (acting_ = 0; acting_ < leaves_.size(); ++acting_) {
        const Time elapsed = structure_.nodes[structure_.atomics[acting_]].initial_elapsed;
        finish(acting_, leaves_[acting_].simulator->start(0, elapsed, asides_), sightings_);
      }
    });
    transitions_ = 0;
  }

  [[nodiscard]] Time now() const { return now_; }
  [[nodiscard]] bool stopped() const { return stopped_; }
  [[nodiscard]] std::uint64_t transitions() const { return transitions_; }
  [[nodiscard]] Time next_time() const {
    return std::min(coordinators_.next_time(), inputs_.empty() ? never : inputs_.begin()->first);
  }
  [[nodiscard]] const void* state(Component atomic) const {
    return leaves_[structure_.nodes[structure_.node_of(atomic)].rank].simulator->state();
  }

  void inject(const Port& port, Time time, const std::type_info& type, AnyValue value) {
    const std::uint32_t id = structure_.host_port(port, type);
    require_time(time);
    if (time < never) inputs_.emplace(time, HostInput{id, std::move(value)});
  }

  void change(Component atomic, const Edit& edit) {
    const std::uint32_t rank = structure_.nodes[structure_.node_of(atomic)].rank;
    require_idle();
    if (!active_.empty()) refuse_within_instant("change " + atomic.path(), now_);
    Leaf& leaf = leaves_[rank];
    if (!leaf.simulator->change(now_, edit)) return;
    leaf.chain = 0;
    coordinators_.done(rank, leaf.simulator->next());
    coordinators_.settle();
  }

  void run_until(Time end) {
    require_time(end);
    stopped_ = std::exchange(stop_asked_, false);
    while (!stopped_ && next_time() < end) step();
    if (!stopped_ && end < never) now_ = end;
  }

  bool step() {
    require_idle();
    stopped_ = std::exchange(stop_asked_, false);  // By a `start`.
    if (stopped_ || next_time() == never) return false;
    now_ = next_time();
    guarded([this] { classic_ ? classic_step() : parallel_step(); });
    stopped_ = std::exchange(stop_asked_, false);
    // As on the kernel, where a transition that leaves an atomic imminent sends its output at once.
    if (stopped_ && !classic_) guarded([this] { gather_outputs(); });
    return !stopped_;
  }

 private:
  struct Leaf {
    std::unique_ptr<Simulator> simulator;
    std::uint32_t first_port;
    std::uint32_t chain = 0;  // The steps at one time that led to its being imminent.
    bool active = false;
  };
  /// A port, as a value passes it.
  struct Stop {
    std::span<const Coupling> onward;
    std::uint32_t receiver;  // The rank of the atomic whose input it is.
    bool observed;
  };
  struct Hop {
    const Coupling* coupling;
    const void* value;
  };
  struct HostInput {
    std::uint32_t port;
    AnyValue value;
  };

  void require_idle() const {
    if (stepping_) {
      throw std::logic_error("the hierarchical simulator is within a step, or one has failed");
    }
  }

  void require_time(Time time) const {
    if (!(time >= now_)) {
      throw std::invalid_argument("time " + number_text(time) +
                                  " is not at or after the present, " + number_text(now_));
    }
  }

  /// Names the atomic in any exception, as the kernel does; then ends the step.
  template <class Action>
  void guarded(Action action) {
    stepping_ = true;
    try {
      action();
    } catch (const std::exception& error) {
      fail(error.what());
    } catch (...) {
      fail("an exception of an unknown type");
    }
    coordinators_.settle();
    translated_.clear();
    for (auto* list : {&sightings_, &late_sightings_}) {
      for (const Sighting& sighting : *list) structure_.report(now_, sighting);
      list->clear();
    }
    stepping_ = false;
  }

  [[noreturn]] void fail(const std::string& reason) const {
    const std::uint32_t node = acting_ < leaves_.size() ? structure_.atomics[acting_] : 0;
    throw RunError(structure_.path(node) + " at t=" + number_text(now_) + ": " + reason,
                   LpId{acting_}, now_, std::current_exception());
  }

  [[nodiscard]] bool host_input_due() const {
    return !inputs_.empty() && inputs_.begin()->first == now_;
  }

  void take_host_input() {
    const auto input = inputs_.extract(inputs_.begin());
    acting_ = static_cast<std::uint32_t>(leaves_.size());
    pass(input.mapped().port, input.mapped().value.get());
  }

  void classic_step() {
    chain_ = 0;
    if (host_input_due()) {
      take_host_input();
      return;
    }
    const std::uint32_t rank = coordinators_.select();
    emit_output(rank);
    finish(rank, leaves_[rank].simulator->transit(now_, asides_), sightings_);
  }

  void gather_outputs() {
    chain_ = 0;
    coordinators_.for_each_imminent(now_, [this](std::uint32_t rank) { activate(rank); });
    std::sort(active_.begin(), active_.end());
    imminent_ = active_.size();
    for (std::size_t i = 0; i < imminent_; ++i) emit_output(active_[i]);
  }

  void parallel_step() {
    if (active_.empty()) gather_outputs();
    while (host_input_due()) take_host_input();

    const auto receivers = active_.begin() + static_cast<std::ptrdiff_t>(imminent_);
    std::sort(receivers, active_.end());
    std::inplace_merge(active_.begin(), receivers, active_.end());
    for (const std::uint32_t rank : active_) {
      acting_ = rank;
      leaves_[rank].active = false;
      finish(rank, leaves_[rank].simulator->transit(now_, asides_), sightings_);
    }
    active_.clear();
  }

  void activate(std::uint32_t rank) {
    if (!std::exchange(leaves_[rank].active, true)) active_.push_back(rank);
  }

  void emit_output(std::uint32_t rank) {
    acting_ = rank;
    chain_ = std::max(chain_, leaves_[rank].chain + 1);
    if (chain_ > chain_limit_) {
      throw std::runtime_error("more than " + std::to_string(chain_limit_) +
                               " steps follow from one another with no time passing");
    }
    leaves_[rank].simulator->output(*this);
  }

  void put(std::uint32_t position, const void* value) override {
    pass(leaves_[acting_].first_port + position, value);
  }

  /// Depth first, and the couplings of a port in the order they were made.
  void pass(std::uint32_t port, const void* value) {
    while (true) {
      const Stop& stop = stops_[port];
      if (stop.observed) sightings_.push_back(structure_.sight_value(port, value));
      if (stop.receiver != none) receive(stop.receiver, port, value);
      for (const Coupling& coupling : std::views::reverse(stop.onward)) {
        hops_.push_back({&coupling, value});
      }
      if (hops_.empty()) return;
      const Coupling& coupling = *hops_.back().coupling;
      port = coupling.to;
      value = hops_.back().value;
      hops_.pop_back();
      if (coupling.translator != none) {
        const Translator& translator = structure_.translators[coupling.translator];
        value = translated_.emplace_back(translator.apply(value)).get();
      }
    }
  }

  void receive(std::uint32_t rank, std::uint32_t port, const void* value) {
    const std::uint32_t sender = std::exchange(acting_, rank);
    const Leaf& leaf = leaves_[rank];
    if (classic_) {
      finish(rank, leaf.simulator->input(now_, port - leaf.first_port, value, asides_),
             late_sightings_);
    } else {
      leaf.simulator->fill(port - leaf.first_port, value);
      activate(rank);
    }
    acting_ = sender;
  }

  void finish(std::uint32_t rank, const Simulator::Done& done, std::vector<Sighting>& list) {
    Leaf& leaf = leaves_[rank];
    ++transitions_;
    leaf.chain = done.next == now_ ? chain_ : 0;
    coordinators_.done(rank, done.next);
    if (traced_ || asides_ != nullptr) [[unlikely]]
      conclude(rank, done.transition, list);
  }

  [[gnu::noinline]] void conclude(std::uint32_t rank, Transition transition,
                                  std::vector<Sighting>& list) {
    const AsideSlot taken = std::move(asides_);
    structure_.sight_transition(rank, transition, leaves_[rank].simulator->state(), taken.get(),
                                list);
    if (taken && taken->stop) stop_asked_ = true;
  }

  std::shared_ptr<const Structure> owner_;
  const Structure& structure_;
  Coordinators coordinators_;
  std::vector<Leaf> leaves_;  // By rank.
  std::vector<Stop> stops_;   // By port.
  std::multimap<Time, HostInput> inputs_;
  bool classic_;
  bool traced_;
  std::uint32_t chain_limit_;
  Time now_ = 0;
  std::uint64_t transitions_ = 0;
  bool stopped_ = false;

  // Of the step under way.
  bool stepping_ = false;
  std::uint32_t acting_ = 0;
  std::uint32_t chain_ = 0;
  bool stop_asked_ = false;
  AsideSlot asides_;
  std::vector<std::uint32_t> active_;
  std::size_t imminent_ = 0;  // The first so many of `active_`.
  std::vector<Hop> hops_;
  std::vector<AnyValue> translated_;
  std::vector<Sighting> sightings_;
  std::vector<Sighting> late_sightings_;  // A Classic trace has the receivers after the sender.
};

}  // namespace detail

HierarchicalSimulator::HierarchicalSimulator(const Model& model, const Options& options) {
  model.check();
  root_ = std::make_unique<detail::RootCoordinator>(model.structure(), options);
}

HierarchicalSimulator::HierarchicalSimulator(HierarchicalSimulator&&) noexcept = default;
HierarchicalSimulator& HierarchicalSimulator::operator=(HierarchicalSimulator&&) noexcept = default;
HierarchicalSimulator::~HierarchicalSimulator() = default;

void HierarchicalSimulator::run_until(Time end) { root_->run_until(end); }
bool HierarchicalSimulator::step() { return root_->step(); }
bool HierarchicalSimulator::stopped() const { return root_->stopped(); }
Time HierarchicalSimulator::now() const { return root_->now(); }
Time HierarchicalSimulator::next_time() const { return root_->next_time(); }
std::uint64_t HierarchicalSimulator::transitions() const { return root_->transitions(); }
const void* HierarchicalSimulator::state(Component atomic) const { return root_->state(atomic); }

void HierarchicalSimulator::change_state(Component atomic, const detail::Edit& edit) {
  root_->change(atomic, edit);
}

void HierarchicalSimulator::inject_value(const Port& port, Time time, const std::type_info& type,
                                         detail::AnyValue value) {
  root_->inject(port, time, type, std::move(value));
}

}  // namespace tidewarp::devs
