#include <algorithm>
#include <deque>
#include <map>

#include "drivers/emulator.hpp"
#include "drivers/platforms.hpp"
#include "tidewarp/random.hpp"

namespace tidewarp::detail {
namespace {

class RealSite final : public Site {
 public:
  explicit RealSite(const Options& options) {
    places.push_back({make_threads(options), options.ranks});
  }

  void drive(std::span<const std::vector<Stepper*>> workers) override {
    places.front().platform->drive(workers.front());
  }
  double rest(std::uint64_t idle_looks) override {
    pause_after(idle_looks);
    return 0;
  }
  void wait(std::uint64_t idle_looks) override { pause_after(idle_looks); }
};

/// What is on its way between emulated ranks. Each send and each gather has a latency of its own,
/// so a gather may overtake the sends before it.
struct Ether {
  struct Gather {
    std::vector<std::string> bytes;
    unsigned begun = 0;
    unsigned ended = 0;
    double last_begun = 0;
  };

  explicit Ether(const Emulation& given)
      : costs(given), random(given.seed, given.ranks), arrivals(given.ranks) {}

  double latency() { return costs.rank_latency_ns * (1 + costs.jitter * random.uniform()); }

  const Emulation& costs;
  Random random;
  /// By receiver and time: the sender, and its bytes.
  std::vector<std::multimap<double, std::pair<unsigned, std::string>>> arrivals;
  std::map<std::uint64_t, Gather> gathers;
};

class EmulatedWire final : public Wire {
 public:
  EmulatedWire(Ether& ether, TurnTaker& clock, unsigned own_rank)
      : Wire(own_rank, ether.costs.ranks), ether_(ether), clock_(clock), last_arrivals_(ranks) {}

  void send(unsigned to, std::string& bytes) override {
    charge(bytes.size());
    double& arrival = last_arrivals_[to];
    arrival = std::max(arrival, clock_.now() + ether_.latency());
    ether_.arrivals[to].emplace(arrival, std::pair(rank, std::exchange(bytes, {})));
  }
  std::size_t unsent_bytes() override { return 0; }

  std::optional<unsigned> receive(std::string& bytes) override {
    auto& waiting = ether_.arrivals[rank];
    if (waiting.empty() || waiting.begin()->first > clock_.now()) return std::nullopt;
    auto [from, first] = std::move(waiting.extract(waiting.begin()).mapped());
    bytes = std::move(first);
    charge(bytes.size());
    return from;
  }

  void begin_gather(std::string_view own) override {
    charge(own.size());
    Ether::Gather& gather = ether_.gathers[++gathers_];
    gather.bytes.resize(ranks);
    gather.bytes[rank] = own;
    gather.last_begun = std::max(gather.last_begun, clock_.now());
    ++gather.begun;
    gather_latency_ = ether_.latency();
  }

  bool end_gather(std::vector<std::string>& all) override {
    Ether::Gather& gather = ether_.gathers.at(gathers_);
    if (gather.begun < ranks || clock_.now() < gather.last_begun + gather_latency_) return false;
    all = gather.bytes;
    if (++gather.ended == ranks) ether_.gathers.erase(gathers_);
    return true;
  }

  void abort(const std::string& /*why*/) override {}

 private:
  void charge(std::size_t bytes) {
    constexpr double bytes_in_message = 36;
    clock_.spend(ether_.costs.step_ns +
                 ether_.costs.message_ns * static_cast<double>(bytes) / bytes_in_message);
  }

  Ether& ether_;
  TurnTaker& clock_;
  std::vector<double> last_arrivals_;
  std::uint64_t gathers_ = 0;
  double gather_latency_ = 0;
};

/// An emulator for each rank, of which the one whose turn is earliest goes next.
class EmulatedSite final : public Site {
 public:
  explicit EmulatedSite(const Options& options) : ether_(options.emulation) {
    for (unsigned rank = 0; rank < options.emulation.ranks; ++rank) {
      options_.push_back(options);
      options_.back().emulation.seed += std::uint64_t{rank} << 32U;
      auto emulator = make_turn_taker(options_.back());
      emulators_.push_back(emulator.get());
      places.push_back(
          {std::move(emulator), std::make_shared<EmulatedWire>(ether_, *emulators_.back(), rank)});
    }
  }

  void drive(std::span<const std::vector<Stepper*>> workers) override {
    for (std::size_t rank = 0; rank < workers.size(); ++rank)
      emulators_[rank]->begin_drive(workers[rank]);
    try {
      while (TurnTaker* next = earliest()) next->take_next_turn();
    } catch (...) {
      std::ranges::for_each(emulators_, &TurnTaker::end_drive);
      throw;
    }
    std::ranges::for_each(emulators_, &TurnTaker::end_drive);
  }

  /// Ever longer, so that a long wait takes few turns.
  double rest(std::uint64_t idle_looks) override {
    const auto looks = static_cast<double>(std::min<std::uint64_t>(idle_looks, 100'000));
    return (1 + ether_.costs.rank_latency_ns / 4) * (1 + looks * looks / 8);
  }
  void wait(std::uint64_t idle_looks) override {
    double latest = 0;
    for (const TurnTaker* emulator : emulators_) latest = std::max(latest, emulator->now());
    for (TurnTaker* emulator : emulators_)
      emulator->spend(latest - emulator->now() + rest(idle_looks));
  }

 private:
  TurnTaker* earliest() {
    TurnTaker* const first = std::ranges::min(emulators_, {}, &TurnTaker::next_turn);
    return first->next_turn() < never ? first : nullptr;
  }

  std::deque<Options> options_;
  Ether ether_;
  std::vector<TurnTaker*> emulators_;
};

}  // namespace

std::unique_ptr<Site> make_site(const Options& options) {
  if (options.ranks) return std::make_unique<RealSite>(options);
  return std::make_unique<EmulatedSite>(options);
}

}  // namespace tidewarp::detail
