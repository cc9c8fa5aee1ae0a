#include "placement/profile.hpp"

#include <algorithm>
#include <array>
#include <boost/sort/pdqsort/pdqsort.hpp>

namespace tidewarp::detail {
namespace {

using Sample = Survey::Sample;

/// A page fault or a preemption makes one event look like a hundred. So an LP's longest event
/// counts for no more than its second longest, or than a long one of any LP.
void trim_outliers(Table<Sample>& samples, std::size_t lps) {
  Table<float> times(samples.size());
  std::ranges::transform(samples, times.begin(), &Sample::nanoseconds);
  const auto long_one = times.begin() + std::ssize(times) / 16;
  std::ranges::nth_element(times, long_one, std::greater{});
  Table<std::array<float, 2>> longest(lps, {*long_one, *long_one});
  for (const Sample& sample : samples) {
    auto& [first, second] = longest[index(sample.lp)];
    second = std::max(second, std::min(first, sample.nanoseconds));
    first = std::max(first, sample.nanoseconds);
  }
  for (Sample& sample : samples) {
    sample.nanoseconds = std::min(sample.nanoseconds, longest[index(sample.lp)][1]);
  }
}

}  // namespace

void sort_by_time(Survey& survey) {
  boost::sort::pdqsort_branchless(survey.samples.begin(), survey.samples.end(),
                                  [](const Sample& a, const Sample& b) { return a.time < b.time; });
}

std::size_t count_windows(const Survey& survey, Time width) {
  const Table<Sample>& samples = survey.samples;
  std::size_t windows = 0;
  Table<std::uint64_t> steps;
  for (auto next = samples.begin(); next != samples.end();) {
    const Time start = next->time;
    steps.clear();
    for (; next != samples.end() && (next->time == start || next->time < start + width); ++next) {
      const std::uint64_t step = width > 0 ? 0 : next->step >> 8U;
      if (steps.empty() || steps.back() != step) steps.push_back(step);
    }
    std::ranges::sort(steps);
    windows += steps.size() - std::ranges::unique(steps).size();
  }
  return windows;
}

void Profile::add(Survey survey) {
  if (survey.samples.empty()) return;
  trim_outliers(survey.samples, lps_);
  sort_by_time(survey);
  surveys_.push_front(std::move(survey));
  if (surveys_.size() > 3) surveys_.pop_back();
  ++surveys_taken_;
  std::erase_if(surprises_, [&](const Surprise& old) { return old.survey + 6 < surveys_taken_; });
}

void Profile::remember(std::span<const Link> surprises) {
  for (const Link& link : surprises) surprises_.push_back({link, surveys_taken_});
  while (surprises_.size() > 1024) surprises_.pop_front();
}

std::size_t Profile::link_count() const {
  std::size_t count = 0;
  for (const Survey& survey : surveys_) count += survey.links.size();
  return count;
}

bool Profile::is_representative() const {
  const Table<Sample>& samples = surveys_.front().samples;
  std::size_t instants = 1;
  for (std::size_t i = 1; i < samples.size() && instants < 16; ++i) {
    if (samples[i].time != samples[i - 1].time) ++instants;
  }
  return instants >= 16 || samples.size() >= 4 * lps_;
}

Time Profile::time_for(double events) const {
  const Table<Sample>& samples = surveys_.front().samples;
  return (samples.back().time - samples.front().time) * events /
         static_cast<double>(samples.size());
}

double Profile::events_in_window(Time width) const {
  return static_cast<double>(surveys_.front().samples.size()) /
         static_cast<double>(count_windows(surveys_.front(), width));
}

double Profile::largest_share(const Table<WorkerId>& partition, unsigned workers) const {
  std::vector<double> loads(workers);
  double total = 1e-9;
  for (const Sample& sample : surveys_.front().samples) {
    loads[partition[index(sample.lp)]] += sample.nanoseconds;
    total += sample.nanoseconds;
  }
  return std::ranges::max(loads) / total;
}

double Profile::talking_pairs() const {
  const Table<Link>& links = surveys_.front().links;
  Table<std::uint64_t> pairs;
  const std::size_t gap = links.size() / 2048 + 1;
  for (std::size_t i = 0; i < links.size(); i += gap) {
    const auto [low, high] = std::minmax(links[i].from, links[i].to);
    pairs.push_back(index(low) << 32U | index(high));
  }
  boost::sort::pdqsort_branchless(pairs.begin(), pairs.end());
  // Chao's estimate: those that were seen, and by the rarely seen, those that were not.
  double seen = 0;
  double once = 0;
  double twice = 0;
  for (auto run = pairs.begin(); run != pairs.end(); ++seen) {
    const auto end = std::find_if(run, pairs.end(), [&](auto pair) { return pair != *run; });
    once += end - run == 1 ? 1 : 0;
    twice += end - run == 2 ? 1 : 0;
    run = end;
  }
  return seen + once * std::max(once - 1, 0.0) / (2 * (twice + 1));
}

}  // namespace tidewarp::detail
