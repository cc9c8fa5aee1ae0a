#pragma once

#include <vector>

#include "ranks/council.hpp"
#include "ranks/layout.hpp"
#include "run/engine.hpp"

namespace tidewarp::detail {

/// Brings each rank's copies of the other ranks' LPs up to date after a run, so that every host
/// reads the same states and takes the same course. Of an LP that only its own rank holds, it
/// brings just the digest and, for a diagnosis, the statistics.
class Mirror {
 public:
  Mirror(const Setting& setting, const Layout& layout) : setting_(setting), layout_(layout) {}

  void refresh(Council& council, const EngineBase& engine);
  /// After a load.
  void forget() { known_.clear(); }

  [[nodiscard]] std::uint64_t digest() const;
  /// Of an LP on another rank. Throws `std::logic_error` if they are not brought.
  [[nodiscard]] Statistics statistics(LpId lp) const;

 private:
  /// What all ranks were last told of an LP.
  struct Known {
    Statistics statistics{};
    bool has_started = false;
  };

  [[nodiscard]] bool is_followed(LpId lp) const;
  void tell(Saver& saver, const EngineBase& engine, LpId id);
  void hear(Loader& loader, LpId id);

  Setting setting_;
  const Layout& layout_;
  std::vector<Known> known_;  // As far as the last LP that is followed.
  std::uint64_t chain_ = 0;
  std::size_t chained_ = 0;
};

}  // namespace tidewarp::detail
