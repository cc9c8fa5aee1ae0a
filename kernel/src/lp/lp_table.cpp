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
    Lp& lp = *lps_.back();
    if (lp.type != nullptr && !lp.type->trivial) lp.type->destroy(lp.state());
    lp.~Lp();
  }
}

std::size_t LpTable::add(const LpType& type, std::size_t count,
                         const std::function<void(void*)>& make) {
  const std::size_t first = size();
  if (count > max_lps - first) {
    throw std::length_error("cannot add " + std::to_string(count) +
                            " LPs: a simulation has at most " + std::to_string(max_lps));
  }
  const std::size_t lead = round_up(sizeof(Lp), type.alignment) - sizeof(Lp);
  const std::size_t stride = round_up(lead + sizeof(Lp) + type.size, 64);
  check_fits_in_memory(count, count * stride);
  bytes_ += count * stride;
  auto* memory = static_cast<std::byte*>(arena_.allocate(count * stride));
  if (types_.insert(&type).second) type_names_[&type] = type_text(*type.info);
  lps_.resize(first + count);
  for_ranges(count, threads_, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      lps_[first + i] =
          new (memory + i * stride + lead) Lp{.pending{}, .core{Random(seed_, first + i)}};
    }
  });
  // The modeller's constructors run in order, on the calling thread.
  try {
    for (std::size_t i = first; i < first + count; ++i) {
      make(lps_[i]->state());
      lps_[i]->type = &type;
    }
  } catch (...) {
    destroy_from(first);
    throw;
  }
  return first;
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
  if (i >= naming_of_.size() || naming_of_[i] == 0) return name_of(*lps_[i]->type);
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

std::uint64_t LpTable::digest() const {
  std::uint64_t digest = 0;
  for (const Lp* lp : lps_) digest = scramble(digest + golden_ratio) ^ lp->core.digest;
  return scramble(digest);
}

void LpTable::drop_pending_events() {
  for_ranges(size(), threads_, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      lps_[i]->pending.for_each([](const Pending& entry) { destroy_message(*entry.event()); });
      lps_[i]->pending.clear();
    }
  });
}

}  // namespace tidewarp::detail
