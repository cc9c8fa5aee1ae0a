#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "run/supervisor.hpp"
#include "stamp/path.hpp"
#include "team/platform.hpp"

namespace tidewarp::detail {

/// An emitted record, with the event that it waits for.
struct StampedOutput {
  PortableStamp stamp;
  LpId lp;
  std::uint64_t record;  // By which its worker knows the event.
  Emitted emitted;
};

/// One worker's committed records of one round.
class alignas(128) Tray {
 public:
  /// All that the host's thread reads of a record, unless its time is tied.
  struct Label {
    Time time;
    const void* record;
    const std::type_info* type;
    LpId lp;
    std::uint32_t position;
  };

  void add(StampedOutput output) { outputs_.push_back(std::move(output)); }
  /// Labels the records, in order.
  void close();
  void clear();

 private:
  friend class OutputExchange;

  std::vector<StampedOutput> outputs_;
  std::vector<Label> labels_;  // None once they have been handed over.
};

/// Takes committed output from the workers to the host, in global order and with no lock.
///
/// When a GVT round opens, each worker sorts what the new GVT commits into its tray for that round,
/// before it reports. When the next opens, all those trays are full, and the first worker merges
/// them before it reports in the one after. So three trays a worker suffice, and a slow host holds
/// the run back. Each worker frees its own records when it needs the tray again.
class OutputExchange {
 public:
  OutputExchange(unsigned workers, Supervisor& supervisor, Platform& platform)
      : trays_(workers), supervisor_(supervisor), platform_(platform) {}

  Tray& empty_tray(unsigned worker, std::uint64_t round) {
    Tray& tray = trays_[worker][round % 3];
    tray.clear();
    return tray;
  }

  /// Shows the records that wait in that round's trays, each event's in their order.
  template <class Visit>
  void for_each(std::uint64_t round, const Visit& visit) const {
    for (const auto& trays : trays_) {
      const Tray& tray = trays[round % 3];
      for (const Tray::Label& label : tray.labels_) visit(tray.outputs_[label.position]);
    }
  }

  /// On the host's thread, whose seat that is.
  void hand_over(std::uint64_t round, Seat& seat);
  /// Frees the records that have been handed over. No worker may be running.
  void clear();

 private:
  /// What is left of a tray.
  struct Rest {
    const Tray::Label* next;
    const Tray::Label* end;
    Tray* tray;
  };
  /// The time of a rest's next record. Times are never negative, so their bits are in their order.
  struct Head {
    std::uint64_t time;
    std::size_t rest;
  };

  [[nodiscard]] Head head_of(std::size_t rest) const;
  [[nodiscard]] bool comes_first(const Head& a, const Head& b) const;
  Head play(std::size_t place);
  std::size_t merge();

  std::vector<std::array<Tray, 3>> trays_;
  std::vector<Rest> rests_;
  std::vector<Head>
      losers_;  // A tournament: the children of i are 2i and 2i + 1, and then the rests.
  Supervisor& supervisor_;
  Platform& platform_;
};

}  // namespace tidewarp::detail
