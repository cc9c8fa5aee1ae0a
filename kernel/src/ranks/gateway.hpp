#pragma once

#include <map>
#include <string>
#include <vector>

#include "bytes/codec.hpp"
#include "ranks/layout.hpp"
#include "tidewarp/detail/wire.hpp"
#include "time_warp/worker_group.hpp"

namespace tidewarp::detail {

/// Carries one rank's messages and records to the others and back. To the workers it is one more of
/// themselves, which hosts every LP of another rank, so they know nothing of ranks.
///
/// It counts the batches that it sends to each rank and has from each.
class Gateway {
 public:
  Gateway(Team& team, WorkerGroup& group, Wire& wire, const Layout& layout);

  /// Before each run. It must last until the run has ended.
  void use(Glossary& glossary);
  /// What it hands on from here must reach the workers before they report after `round`. Nothing
  /// can arrive before `gvt`.
  void begin_round(std::uint64_t round, Time gvt);

  /// Sends all that the workers have announced. False if there was nothing.
  bool send();
  /// Sends the workers' trays of that round to the ranks that listen.
  void send_output(std::uint64_t round);
  /// Hands on what has arrived. False if nothing had.
  bool receive();
  /// Puts the other ranks' records of that round, which have all arrived, in a tray.
  void fill_tray(std::uint64_t round);

  [[nodiscard]] const std::vector<std::uint32_t>& batches_sent() const { return sent_; }
  [[nodiscard]] bool has_received(unsigned from, std::uint32_t batches) const {
    return static_cast<std::int32_t>(received_[from] - batches) >= 0;
  }
  /// Why a message could not travel. From then on none does.
  [[nodiscard]] const std::string& failure() const { return failure_; }
  /// For a rank that has heard of a failure.
  void close(const std::string& why) { failure_ = why; }
  /// With `Options::diagnose`: adds the messages from this rank's workers to those of others.
  void add_traffic(Diagnosis& diagnosis) const;

 private:
  /// A batch's first byte.
  enum Cargo : char { events, records };

  void pack(const Event& event);
  void flush(unsigned to, std::string& batch);
  void unpack_events();
  void unpack_records();

  Team& team_;
  WorkerGroup& group_;
  Wire& wire_;
  const Layout& layout_;
  Seat seat_;
  Inbox& inbox_;
  Outbox outbox_;
  std::optional<Saver> saver_;
  std::optional<Loader> loader_;

  std::vector<std::string> batches_;  // By rank.
  std::vector<unsigned> addressed_;
  std::vector<std::uint32_t> sent_;
  std::vector<std::uint32_t> received_;
  std::string arrived_;
  std::vector<Key> keys_;
  std::map<std::uint64_t, std::vector<StampedOutput>> outputs_;  // By round.
  std::map<std::pair<WorkerId, WorkerId>, std::uint64_t> traffic_;
  Time gvt_ = -never;
  std::string failure_;
};

}  // namespace tidewarp::detail
