#pragma once

#include <map>
#include <string>
#include <vector>

#include "bytes/codec.hpp"
#include "ranks/layout.hpp"
#include "ranks/rank_crew.hpp"
#include "team/outbox.hpp"
#include "tidewarp/detail/wire.hpp"

namespace tidewarp::detail {

/// Carries one rank's messages and records to the others and back. To the workers it is one more of
/// themselves, which hosts every LP of another rank, so they know nothing of ranks.
///
/// It counts the batches that it sends to each rank and has from each.
class Gateway {
 public:
  /// Messages, by the sender's worker and the receiver's.
  using Traffic = std::map<std::pair<WorkerId, WorkerId>, std::uint64_t>;

  /// `seat` is its own, and must outlive the crew.
  Gateway(Team& team, Seat& seat, const Quay& quay, Wire& wire, const Layout& layout);

  /// Before each run. It must last until the run has ended.
  void use(Glossary& glossary);
  /// Just before that round opens. What other ranks have sent in it has waited until now.
  void begin_round(const RankCrew::Round& round);

  /// Sends all that the workers have announced. False if there was nothing.
  bool send();
  /// Sends the workers' trays of that round to the ranks that listen.
  void send_output(std::uint64_t round);
  /// Hands on what has arrived. False if nothing had.
  bool receive();
  /// Puts the other ranks' records of that round, which have all arrived, in a tray, and counts
  /// them.
  std::size_t fill_tray(std::uint64_t round);

  [[nodiscard]] const std::vector<std::uint32_t>& batches_sent() const { return sent_; }
  [[nodiscard]] bool has_received(unsigned from, std::uint32_t batches) const {
    return static_cast<std::int32_t>(received_[from] - batches) >= 0;
  }
  /// Why a message could not travel. From then on none does.
  [[nodiscard]] const std::string& failure() const { return failure_; }
  /// For a rank that has heard of a failure.
  void close(const std::string& why) { failure_ = why; }
  /// To other ranks, with `Options::diagnose`.
  [[nodiscard]] const Traffic& traffic() const { return traffic_; }

 private:
  /// A batch begins with this, and the round in which it was sent.
  enum class Cargo : std::uint8_t { events, records };

  void pack(const Event& event);
  void flush(unsigned to, std::string& batch);
  void label(std::string& batch, Cargo cargo, std::uint64_t round);
  void unpack(const std::string& batch);
  void unpack_events();
  void unpack_records(std::uint64_t round);

  Team& team_;
  Quay quay_;
  Wire& wire_;
  const Layout& layout_;
  Seat& seat_;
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
  std::vector<std::string> early_;
  Traffic traffic_;
  RankCrew::Round round_{};
  std::string failure_;
};

}  // namespace tidewarp::detail
