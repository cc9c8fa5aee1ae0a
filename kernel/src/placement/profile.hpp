#pragma once

#include <deque>
#include <span>
#include <vector>

#include "lp/samplers.hpp"

namespace tidewarp::detail {

void sort_by_time(Survey& survey);
/// The windows of this width that a sorted survey's events fill; 0 stands for one generation.
std::size_t count_windows(const Survey& survey, Time width);

/// What is known of a model's load and traffic: its last few surveys, and the messages that have
/// upset a bet.
class Profile {
 public:
  explicit Profile(std::size_t lps) : lps_(lps) {}

  /// An empty one is ignored.
  void add(Survey survey);
  void remember(std::span<const Link> surprises);

  [[nodiscard]] bool empty() const { return surveys_.empty(); }
  /// The latest first. Each has its samples in the order of their times.
  [[nodiscard]] const std::deque<Survey>& surveys() const { return surveys_; }
  [[nodiscard]] std::size_t link_count() const;

  /// Those of the latest surveys that have some hundreds between them, and the surprises. What a
  /// model did only as it started is so forgotten.
  template <class Visit>
  void for_each_recent_link(Visit visit) const {
    std::size_t seen = 0;
    for (auto survey = surveys_.begin(); survey != surveys_.end() && seen < 1000; ++survey) {
      for (const Link& link : survey->links) visit(link);
      seen += survey->links.size();
    }
    for (const Surprise& surprise : surprises_) visit(surprise.link);
  }

  // By the latest survey.

  /// False for a part of a few instants, which shows only the LPs that come first in them.
  [[nodiscard]] bool is_representative() const;
  /// The simulated time in which so many events run.
  [[nodiscard]] Time time_for(double events) const;
  /// The events in a mean window, as `count_windows` has them.
  [[nodiscard]] double events_in_window(Time width) const;
  /// Of the load, on any one of these workers.
  [[nodiscard]] double largest_share(const Table<WorkerId>& partition, unsigned workers) const;
  /// An estimate of the pairs of LPs that talk, from how often the survey met one again.
  [[nodiscard]] double talking_pairs() const;

 private:
  struct Surprise {
    Link link;
    std::uint64_t survey;  // The number of the last before it.
  };

  std::size_t lps_;
  std::uint64_t surveys_taken_ = 0;
  std::deque<Survey> surveys_;
  std::deque<Surprise> surprises_;
};

}  // namespace tidewarp::detail
