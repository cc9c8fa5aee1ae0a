#pragma once

#include <vector>

#include "lp/lp_table.hpp"

namespace tidewarp::detail {

/// Who runs which LP. Only workers that host an LP exist, and they are numbered from 0 without
/// gaps; `places` has the numbers that the user knows them by.
struct Roster {
  /// From each LP's place.
  explicit Roster(Table<WorkerId> partition) : owners(std::move(partition)) {
    Table<WorkerId> renumbered(max_threads);
    for (const WorkerId owner : owners) renumbered[owner] = 1;
    for (unsigned place = 0; place < max_threads; ++place) {
      if (renumbered[place] == 0) continue;
      renumbered[place] = static_cast<WorkerId>(places.size());
      places.push_back(place);
    }
    groups.resize(size());
    for (Table<LpId>& group : groups) group.reserve(owners.size() / size());
    for (std::uint32_t i = 0; i < owners.size(); ++i) {
      owners[i] = renumbered[owners[i]];
      groups[owners[i]].push_back(LpId{i});
    }
  }

  [[nodiscard]] unsigned size() const { return static_cast<unsigned>(places.size()); }
  /// All but the last place of a rank's roster, which is its gateway's and has no group.
  [[nodiscard]] unsigned workers() const { return static_cast<unsigned>(groups.size()); }
  [[nodiscard]] bool has_gateway() const { return workers() < size(); }

  Table<WorkerId> owners;
  std::vector<unsigned> places;
  /// Each worker's LPs, in the order of their ids.
  std::vector<Table<LpId>> groups;
};

}  // namespace tidewarp::detail
