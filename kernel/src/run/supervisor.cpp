#include "run/supervisor.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "support/clock.hpp"
#include "support/text.hpp"

namespace tidewarp::detail {

void Supervisor::add_sink(const std::type_info& type, Listener listener) {
  types_.push_back(&type);
  sinks_.push_back(std::move(listener));
}

std::size_t Supervisor::first_sink_of(const std::type_info& type) const {
  const auto found = std::ranges::find_if(types_, [&](const auto* it) { return *it == type; });
  return static_cast<std::size_t>(found - types_.begin());
}

bool Supervisor::is_heard_by_all(const std::type_info& type) const {
  for (std::size_t i = 0; i < sinks_.size(); ++i) {
    if (!sinks_[i].is_trace && *types_[i] == type) return true;
  }
  return type == typeid(LostDelay);
}

void Supervisor::listen_like(const Supervisor& other) {
  while (sinks_.size() < other.sinks_.size()) {
    const Listener& theirs = other.sinks_[sinks_.size()];
    add_sink(*other.types_[sinks_.size()], {theirs.box, theirs.is_trace, [](auto&&...) {}});
  }
}

void Supervisor::repeat(Time time, LpId lp, const std::type_info& type, const void* record) const {
  for (std::size_t i = 0; i < sinks_.size(); ++i) {
    if (!sinks_[i].is_trace && *types_[i] == type) sinks_[i].sink(time, lp, record);
  }
}

void Supervisor::start_over(std::uint64_t lost_delays, const LostDelay& first) {
  lost_delays_ = lost_delays;
  first_lost_delay_ = first;
  waiting_.clear();
  shown_ = {};
}

void Supervisor::set_progress(std::function<void(const Progress&)> callback, double seconds) {
  if (!(seconds >= 0)) {
    throw std::invalid_argument("the progress interval is " + number_text(seconds) +
                                " seconds, but must be at least 0");
  }
  progress_ = std::move(callback);
  progress_interval_ = seconds;
}

void Supervisor::output(Time time, LpId lp, Emitted emitted) {
  if (repeated_records_ > 0) {
    --repeated_records_;
    return;
  }
  Output next{time, lp, std::move(emitted)};
  if (error_ || !waiting_.empty()) {
    waiting_.push_back(std::move(next));
  } else {
    deliver(next);
  }
}

void Supervisor::output(Frame& frame) {
  for (Emitted& emitted : frame.outputs) output(frame.now, frame.self, std::move(emitted));
  frame.outputs.clear();
}

void Supervisor::deliver(Time time, LpId lp, const std::type_info& type, const void* record) {
  // By address, since only this library emits them.
  if (&type == &typeid(LostDelay) && lost_delays_++ == 0)
    first_lost_delay_ = *static_cast<const LostDelay*>(record);
  bool is_kept = !journal_;
  for (std::size_t i = 0; i < sinks_.size(); ++i) {
    const Listener& listener = sinks_[i];
    if (*types_[i] != type || (listener.is_trace && traces_are_muted_)) continue;
    if (!listener.is_trace && !std::exchange(is_kept, true))
      journal_(time, lp, listener.box->form(), record);
    try {
      listener.sink(time, lp, record);
    } catch (...) {
      fail();
    }
  }
}

void Supervisor::show(const Progress& progress) {
  if (!progress_ || error_ || replaying_) return;
  const double now = real_seconds();
  if (now < progress_due_) return;
  progress_due_ = now + progress_interval_;
  shown_ = {std::max(shown_.time, progress.time),
            std::max(shown_.committed_events, progress.committed_events),
            std::max(shown_.processed_events, progress.processed_events)};
  try {
    progress_(shown_);
  } catch (...) {
    fail();
  }
}

void Supervisor::fail() {
  if (!error_) error_ = std::current_exception();
  pause_.fetch_or(failed, std::memory_order_relaxed);
}

void Supervisor::end_replay() {
  replaying_ = false;
  if (repeated_records_ == 0) return;
  throw std::logic_error(
      "events emitted other records when they were run again: an LP keeps state outside its "
      "object. Options::check (--check) finds the event");
}

void Supervisor::begin_run() {
  for (; !waiting_.empty() && !error_; waiting_.pop_front()) deliver(waiting_.front());
  if (progress_) progress_due_ = real_seconds() + progress_interval_;
}

std::exception_ptr Supervisor::take_error() {
  pause_.fetch_and(~failed, std::memory_order_relaxed);
  return std::exchange(error_, nullptr);
}

}  // namespace tidewarp::detail
