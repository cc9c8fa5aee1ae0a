#include "tidewarp/stats.hpp"

#include <charconv>
#include <numeric>
#include <stdexcept>
#include <string>

namespace tidewarp {
namespace {

std::string statistic_text(double value) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value).ptr};
}

}  // namespace

void detail::refuse_observation(const char* collector, double value) {
  throw std::invalid_argument(std::string(collector) + ": " + statistic_text(value) +
                              " is not a finite number");
}

void detail::refuse_observation_time(Time now, Time last) {
  throw std::invalid_argument("TimeAverage: time " + statistic_text(now) +
                              " must be finite and not before the last change, at " +
                              statistic_text(last));
}

void Tally::merge(const Tally& other) {
  if (other.count_ == 0) return;
  if (count_ == 0) {
    *this = other;
    return;
  }
  const double shift = other.origin_ - origin_;
  const auto added = static_cast<double>(other.count_);
  squares_ += other.squares_ + shift * (2 * other.offsets_ + shift * added);
  offsets_ += other.offsets_ + shift * added;
  count_ += other.count_;
  min_ = std::min(min_, other.min_);
  max_ = std::max(max_, other.max_);
}

double Tally::mean() const {
  return count_ == 0 ? 0 : origin_ + offsets_ / static_cast<double>(count_);
}

double Tally::variance() const {
  if (count_ < 2) return 0;
  const auto count = static_cast<double>(count_);
  return std::max((squares_ - offsets_ * offsets_ / count) / (count - 1), 0.0);
}

TimeAverage::TimeAverage(double level, Time start)
    : start_(start), changed_(start), level_(level), min_(level), max_(level) {
  if (!std::isfinite(level)) detail::refuse_observation("TimeAverage", level);
  if (!std::isfinite(start)) detail::refuse_observation("TimeAverage", start);
}

void TimeAverage::merge(Time now, const TimeAverage& other) {
  area_ = area(now) + other.area(now);
  changed_ = now;
  start_ -= now - other.start_;
  min_ = std::min(min_, other.min_);
  max_ = std::max(max_, other.max_);
}

void TimeAverage::reset(Time now) {
  set(now, level_);
  *this = TimeAverage(level_, now);
}

double TimeAverage::mean(Time now) const {
  const double total = area(now);
  return now > start_ ? total / (now - start_) : level_;
}

namespace detail {

HistogramScale::HistogramScale(double from, double to, std::size_t count)
    : low(from), high(to), bins(count) {
  if (!(from < to && std::isfinite((to - from) * static_cast<double>(count)))) {
    throw std::invalid_argument("Histogram: the range from " + statistic_text(from) + " to " +
                                statistic_text(to) + " must be finite and not empty");
  }
}

double HistogramScale::edge(std::size_t bin) const {
  if (bin == bins) return high;
  return low + (high - low) * static_cast<double>(bin) / static_cast<double>(bins);
}

std::size_t HistogramScale::slot(double value) const {
  if (std::isnan(value)) refuse_observation("Histogram", value);
  if (value < low) return 0;
  if (value >= high) return bins + 1;
  auto bin = static_cast<std::size_t>((value - low) / (high - low) * static_cast<double>(bins));
  // Rounding can put a value near an edge on the wrong side of what `edge` reports.
  while (value < edge(bin)) --bin;
  while (value >= edge(bin + 1)) ++bin;
  return bin + 1;
}

double HistogramScale::quantile(std::span<const std::uint64_t> slots, double share) const {
  if (!(share >= 0 && share <= 1)) {
    throw std::invalid_argument("Histogram: the share " + statistic_text(share) +
                                " is not from 0 to 1");
  }
  const std::uint64_t total = std::accumulate(slots.begin(), slots.end(), std::uint64_t{0});
  double wanted = share * static_cast<double>(total) - static_cast<double>(slots.front());
  if (total == 0 || (wanted <= 0 && slots.front() > 0)) return low;
  for (std::size_t bin = 0; bin < bins; ++bin) {
    const auto held = static_cast<double>(slots[bin + 1]);
    if (held > 0 && wanted <= held) return std::lerp(edge(bin), edge(bin + 1), wanted / held);
    wanted -= held;
  }
  return high;
}

void HistogramScale::require_bin(std::size_t bin, std::size_t limit) const {
  if (bin > limit) {
    throw std::out_of_range("Histogram: there is no bin " + std::to_string(bin) + " among " +
                            std::to_string(bins));
  }
}

void HistogramScale::require_same(const HistogramScale& other) const {
  if (*this != other) throw std::invalid_argument("Histogram: a merge needs the same edges");
}

}  // namespace detail
}  // namespace tidewarp
