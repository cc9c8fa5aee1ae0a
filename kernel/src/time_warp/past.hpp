#pragma once

#include <vector>

#include "team/output_buffer.hpp"
#include "team/team.hpp"
#include "time_warp/halts.hpp"
#include "time_warp/history.hpp"
#include "time_warp/state_saver.hpp"

namespace tidewarp::detail {

/// All that a worker keeps of the events that it may yet have to undo. Execution adds to it,
/// rollback takes from its back, and fossil collection from its front.
struct Past {
  Past(const Team& team, Seat& seat, const Table<Lp*>& lps, std::size_t its_budget)
      : budget(its_budget),
        saver(team.setting, lps, seat.executor, budget),
        history(saver.saved_bytes()) {}

  [[nodiscard]] std::size_t bytes() const {
    return history.bytes() + saver.bytes() + outputs.bytes();
  }
  [[nodiscard]] bool has_room(std::size_t most_records) const {
    return history.size() < most_records && bytes() < budget;
  }

  std::size_t budget;
  StateSaver saver;
  History history;
  Halts halts;
  OutputBuffer outputs;
};

}  // namespace tidewarp::detail
