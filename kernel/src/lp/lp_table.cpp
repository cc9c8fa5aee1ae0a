#include "lp/lp_table.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "support/hash.hpp"
#include "support/limits.hpp"
#include "support/parallel.hpp"
#include "support/text.hpp"

namespace tidewarp::detail {
namespace {

constexpr std::size_t round_up(std::size_t bytes, std::size_t unit) {
  return (bytes + unit - 1) / unit * unit;
}

}  // namespace

LpTable::~LpTable() { destroy_from(0); }

/// Refuses at once what would otherwise end with the system killing the process.
void LpTable::check_fits_in_memory(std::size_t count, std::size_t bytes) {
  const double needed = static_cast<double>(bytes_) + static_cast<double>(bytes);
  if (needed < 0x1p22) return;  // Not worth reading the limits for.
  if (!group_memory_) group_memory_ = read_group_limits().bytes;
  static const double machine = machine_memory();
  if (needed <= std::min(*group_memory_, machine)) return;
  const auto mebibytes = [](double size) { return std::to_string(std::llround(size / 0x1p20)); };
  throw std::length_error(
      std::to_string(size() + count) + " LPs need " + mebibytes(needed) + " MiB, and " +
      (*group_memory_ < machine ? "this container or job is limited to " + mebibytes(*group_memory_)
                                : "this machine has " + mebibytes(machine)));
}

void LpTable::destroy_from(std::size_t first) {
  for (; lps_.size() > first; lps_.pop_back()) {
    if (lps_.back() == nullptr) continue;
    Lp& lp = *lps_.back();
    if (lp.type != nullptr && !lp.type->trivial) lp.type->destroy(lp.state());
    lp.~Lp();
  }
}

std::size_t LpTable::add(const LpType& type, std::size_t count, const Make& make) {
  const std::size_t first = size();
  make_run({first, count, &type, false}, make, {});
  return first;
}

void LpTable::spread(const LpType& type, std::size_t count, const Make& make,
                     const IsHeld& is_held) {
  make_run({size(), count, &type, true}, make, is_held);
}

void LpTable::make_run(const Run& run, const Make& make, const IsHeld& is_held) {
  const auto [first, count, type, is_spread] = run;
  if (count > max_lps - first) {
    throw std::length_error("cannot add " + std::to_string(count) +
                            " LPs: a simulation has at most " + std::to_string(max_lps));
  }
  std::vector<std::uint32_t> positions;
  for (std::uint32_t i = 0; is_held && i < count; ++i) {
    if (is_held(i)) positions.push_back(i);
  }
  const std::size_t held = is_held ? positions.size() : count;
  const auto id_of = [&](std::size_t i) { return run.first + (is_held ? positions[i] : i); };

  const std::size_t lead = round_up(sizeof(Lp), type->alignment) - sizeof(Lp);
  const std::size_t stride = round_up(lead + sizeof(Lp) + type->size, 64);
  check_fits_in_memory(count, held * stride);
  bytes_ += held * stride;
  auto* memory = static_cast<std::byte*>(arena_.allocate(held * stride));
  if (types_.insert(type).second) type_names_[type] = type_text(*type->info);
  lps_.resize(first + count);
  for_ranges(held, threads_, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      lps_[id_of(i)] =
          new (memory + i * stride + lead) Lp{.pending{}, .core{Random(seed_, id_of(i))}};
    }
  });
  // The modeller's constructors run in order, on the calling thread.
  try {
    for (std::size_t i = 0; i < held; ++i) {
      Lp& lp = *lps_[id_of(i)];
      make(lp.state(), id_of(i) - first);
      lp.type = type;
    }
    if (!runs_.empty() && runs_.back().type == type && !runs_.back().is_spread && !is_spread) {
      runs_.back().count += count;
    } else if (count > 0) {
      runs_.push_back(run);
    }
  } catch (...) {
    destroy_from(first);
    throw;
  }
  if (held > 0) samples_.try_emplace(type, lps_[id_of(0)]);
}

bool LpTable::is_a(const LpType& type, const Receiver& receiver) const {
  const auto sample = samples_.find(&type);
  if (sample == samples_.end()) return *type.info == *receiver.info;
  return sample->second->state_as(receiver) != nullptr;
}

void LpTable::check(LpRange range) const {
  if (range.size == 0 || (range.size <= size() && index(range.first) <= size() - range.size))
    return;
  if (range.first == no_lp) throw std::out_of_range("the address was never set");
  throw std::out_of_range("there is no LP " + std::to_string(std::max(index(range.first), size())) +
                          ": the simulation has " + std::to_string(size()));
}

void LpTable::name(LpRange range, Namer namer) {
  check(range);
  if (!namer) throw std::invalid_argument("the function that names LPs is empty");
  if (range.size == 0) return;
  namings_.push_back({index(range.first), std::move(namer)});
  naming_of_.resize(size());
  std::fill_n(&naming_of_[index(range.first)], range.size,
              static_cast<std::uint32_t>(namings_.size()));
}

std::string LpTable::name_of(LpId id) const {
  check(id);
  const std::size_t i = index(id);
  if (i >= naming_of_.size() || naming_of_[i] == 0) return name_of(type_of(id));
  const Naming& naming = namings_[naming_of_[i] - 1];
  return naming.namer(i - naming.first);
}

std::string LpTable::describe(LpId id) const {
  return "LP " + std::to_string(index(id)) + " (" + name_of(id) + ")";
}

void LpTable::place(LpRange range, const Placement& placement) {
  check(range);
  if (!(placement.weight >= 0 && placement.weight <= 1e100)) {
    throw std::invalid_argument("an LP's weight is " + number_text(placement.weight) +
                                ", but must be from 0 to 1e100");
  }
  if (range.size == 0) return;
  placements_.resize(size());
  std::fill_n(&placements_[index(range.first)], range.size, placement);
}

std::uint64_t LpTable::chain_digest(std::uint64_t chain, std::uint64_t next) {
  return scramble(chain + golden_ratio) ^ next;
}

std::uint64_t LpTable::digest() const {
  std::uint64_t digest = 0;
  for (const Lp* lp : lps_) digest = chain_digest(digest, lp->core.digest);
  return scramble(digest);
}

void LpTable::drop_pending_events() {
  for_ranges(size(), threads_, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      if (lps_[i] != nullptr) lps_[i]->drop_pending_events();
    }
  });
}

}  // namespace tidewarp::detail
