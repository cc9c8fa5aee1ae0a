#pragma once

#include <deque>
#include <memory>

#include "ranks/rank.hpp"
#include "tidewarp/snapshot_error.hpp"

namespace tidewarp::detail {

/// The ranks of this process, and the steps that they take together with all others.
class Assembly {
 public:
  Assembly(const Setting& setting, const Layout& layout, std::unique_ptr<Site> site)
      : site_(std::move(site)) {
    for (Site::Place& place : site_->places)
      ranks.emplace_back(setting, *site_, place, layout, ranks.empty());
  }

  /// Steps the workers of crews whose stints are open. Throws if a message could not travel.
  void drive() {
    std::vector<std::vector<Stepper*>> steppers;
    steppers.reserve(ranks.size());
    for (const Rank& rank : ranks) steppers.push_back(rank.port->steppers);
    site_->drive(steppers);
    poll([](Rank& /*rank*/) { return false; });
  }

  /// Has each rank do `work`, and flushes the wire. True if that gave true on any rank.
  template <class Work>
  bool poll(const Work& work) {
    for (Rank& rank : ranks) {
      Ballot ballot;
      ballot.stirs = work(rank);
      rank.port->poll.vote(ballot);
    }
    for (Rank& rank : ranks) {
      for (std::uint64_t looks = 0; !rank.port->poll.try_to_close();)
        rank.port->gateway.receive() ? void(looks = 0) : site_->wait(++looks);
    }
    const Poll& closed = ranks.front().port->poll;
    if (const std::string* why = closed.failure()) throw SnapshotError(*why);
    return closed.any_stirs();
  }

  /// Brings each rank the records that the others have in their last round's trays. Counts them,
  /// for each rank of this process.
  std::vector<std::size_t> share_last_output() {
    poll([](Rank& rank) { return rank.port->gateway.send_output(rank.crew->round()), false; });
    std::vector<std::size_t> records;
    records.reserve(ranks.size());
    for (Rank& rank : ranks) records.push_back(rank.port->gateway.fill_tray(rank.crew->round()));
    return records;
  }

  /// What `say` gives on each rank.
  template <class Say>
  auto gather(const Say& say) -> std::vector<std::invoke_result_t<Say, Rank&>> {
    for (Rank& rank : ranks) {
      saver_.text().clear();
      saver_(say(rank));
      rank.wire.begin_gather(saver_.text());
    }
    std::vector<std::string> bytes;
    for (Rank& rank : ranks) {
      for (std::uint64_t looks = 0; !rank.wire.end_gather(bytes);) site_->wait(++looks);
    }
    std::vector<std::invoke_result_t<Say, Rank&>> all(bytes.size());
    for (std::size_t rank = 0; rank < all.size(); ++rank) loader_.from(bytes[rank])(all[rank]);
    return all;
  }

 private:
  std::unique_ptr<Site> site_;
  Saver saver_;
  Loader loader_;

 public:
  std::deque<Rank> ranks;
};

}  // namespace tidewarp::detail
