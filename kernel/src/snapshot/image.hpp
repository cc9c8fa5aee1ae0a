#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "bytes/codec.hpp"
#include "run/engine.hpp"
#include "snapshot/parts.hpp"

// An image is a simulation at a clean cut: a block with its heading, and then blocks of LPs.
// The structs here are written member by member, so they are the format.

namespace tidewarp::detail {

/// How far a simulation has come.
struct Standing {
  Time now = 0;
  StopReason stop_reason = StopReason::drained;
  bool stopped_in_start = false;
  std::uint64_t injections = 0;
  std::uint64_t committed_events = 0;
  std::uint64_t lost_delays = 0;
  LostDelay first_lost_delay{};
};

/// What a simulation must have in common with one whose image it takes.
struct Outline {
  struct Type {
    std::string name;
    std::uint32_t shape = 0;
  };
  struct Run {
    std::uint32_t type = 0;
    std::uint64_t lps = 0;
  };

  static Outline of(const Glossary& glossary, std::uint64_t seed);
  /// What sets `other` apart, as in "it has 3 LPs, and this model 4"; empty if nothing does.
  [[nodiscard]] std::string difference_of(const Outline& other) const;

  std::uint64_t seed = 0;
  std::vector<Type> lp_types{};
  std::vector<Run> runs{};
  std::vector<Type> messages{};
};

/// An LP's state and the kernel's part of it, without its events.
void transfer_state(Archive& archive, Lp& lp);

/// Writes LPs with their pending events, a block at a time.
class LpPacker {
 public:
  LpPacker(const LpTable& lps, const EngineBase& engine, std::function<bool(LpId)> is_wanted);

  /// False after the last.
  bool pack_block(Saver& saver);

 private:
  void pack(Saver& saver, LpId id);

  const LpTable& lps_;
  std::function<bool(LpId)> is_wanted_;
  std::vector<Event> loose_;  // By target, the last first.
  std::uint32_t next_ = 0;
};

/// Reads the blocks of LPs into those that this process holds, and gives `take` each event.
void unpack_lps(PartReader& reader, Glossary& glossary, Time now,
                const std::function<void(const Event&)>& take);

}  // namespace tidewarp::detail
