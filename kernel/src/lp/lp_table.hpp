#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "lp/lp.hpp"
#include "tidewarp/address.hpp"
#include "tidewarp/options.hpp"

namespace tidewarp::detail {

/// Owns the LPs of a simulation, their names and their placement hints.
class LpTable {
 public:
  using Namer = std::function<std::string(std::size_t)>;
  using Make = std::function<void(void* memory, std::size_t position)>;
  using IsHeld = std::function<bool(std::size_t position)>;

  /// Consecutive LPs of one type.
  struct Run {
    std::size_t first;
    std::size_t count;
    const LpType* type;
    bool is_spread;  // Over ranks, only its own rank holds each.
  };

  explicit LpTable(const Options& options) : seed_(options.seed), threads_(options.threads) {}
  LpTable(const LpTable&) = delete;
  LpTable& operator=(const LpTable&) = delete;
  ~LpTable();

  /// Adds all `count` LPs, or none if `make` throws. Returns the first one's index.
  std::size_t add(const LpType& type, std::size_t count, const Make& make);
  /// The same, for a run that is spread. An empty `is_held` holds all.
  void spread(const LpType& type, std::size_t count, const Make& make, const IsHeld& is_held);

  [[nodiscard]] std::size_t size() const { return lps_.size(); }
  Lp& operator[](LpId id) const { return *lps_[index(id)]; }
  [[nodiscard]] bool holds(LpId id) const { return lps_[index(id)] != nullptr; }
  [[nodiscard]] const std::vector<Run>& runs() const { return runs_; }
  [[nodiscard]] const Run& run_of(LpId id) const {
    return *std::prev(std::ranges::upper_bound(runs_, index(id), {}, &Run::first));
  }
  [[nodiscard]] const LpType& type_of(LpId id) const { return *run_of(id).type; }
  /// Whether that is the type or one of its bases. It knows the bases only of a type that it holds.
  [[nodiscard]] bool is_a(const LpType& type, const Receiver& receiver) const;
  /// Null for one that only another rank holds.
  [[nodiscard]] const Table<Lp*>& all() const { return lps_; }
  /// Of the LPs.
  [[nodiscard]] const std::set<const LpType*>& types() const { return types_; }
  [[nodiscard]] bool has_never_undone() const {
    return std::ranges::any_of(types_, &LpType::never_undone);
  }
  /// Throws `std::out_of_range` unless all these LPs exist.
  void check(LpRange range) const;

  void name(LpRange range, Namer namer);
  [[nodiscard]] std::string name_of(LpId id) const;
  /// Of one of `types`. It allocates nothing.
  [[nodiscard]] const std::string& name_of(const LpType& type) const {
    return type_names_.at(&type);
  }
  /// "LP 17 (hospital)".
  [[nodiscard]] std::string describe(LpId id) const;

  void place(LpRange range, const Placement& placement);
  [[nodiscard]] bool has_hints() const { return !placements_.empty(); }
  [[nodiscard]] Placement placement(std::size_t lp) const {
    return lp < placements_.size() ? placements_[lp] : Placement{};
  }

  /// The digest is the `scramble` of all LPs' own, chained from 0.
  static std::uint64_t chain_digest(std::uint64_t chain, std::uint64_t next);
  [[nodiscard]] std::uint64_t digest() const;

  /// Empties the pending sets. An engine calls this before its events' memory goes.
  void drop_pending_events();

 private:
  struct Naming {
    std::size_t first;
    Namer namer;
  };

  void make_run(const Run& run, const Make& make, const IsHeld& is_held);
  void check_fits_in_memory(std::size_t count, std::size_t bytes);
  void destroy_from(std::size_t first);

  std::uint64_t seed_;
  unsigned threads_;
  std::size_t bytes_ = 0;
  std::optional<double> group_memory_;
  Arena arena_;
  Table<Lp*> lps_;
  std::vector<Run> runs_;
  std::set<const LpType*> types_;
  std::map<const LpType*, Lp*> samples_;
  std::map<const LpType*, std::string> type_names_;
  std::vector<Naming> namings_;
  Table<std::uint32_t> naming_of_;  // One more than an index into `namings_`, or 0.
  Table<Placement> placements_;
};

}  // namespace tidewarp::detail
