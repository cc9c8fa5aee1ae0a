#pragma once

#include <bit>
#include <cstdint>
#include <utility>

#include "tidewarp/types.hpp"

namespace tidewarp::devs::detail {

/// One atomic's times. Sums and differences of times are rounded, so it keeps the time at which a
/// wait ends, and knows an atomic that goes on with that wait by its time advance.
class Clock {
 public:
  /// When the internal transition is due.
  [[nodiscard]] Time next() const { return next_; }
  [[nodiscard]] Time advance() const { return advance_; }

  /// With `elapsed` of the first time advance, which is no less, gone by.
  void start(Time now, Time advance, Time elapsed) {
    mark_ = now - elapsed;
    advance_ = advance;
    next_ = now + (advance - elapsed);
  }

  /// Before an external transition. Returns the elapsed time.
  [[gnu::always_inline]] Time interrupt(Time now) {
    if (!(now < next_)) return advance_;
    Time elapsed = now - mark_;
    // Something must be left, or going on could not be told from answering at once.
    if (elapsed >= advance_) [[unlikely]] {
      elapsed = std::bit_cast<Time>(bits(advance_) - 1);
    }
    left_ = advance_ - elapsed;
    mark_ = next_;
    return elapsed;
  }

  /// After any transition. Returns whether `advance` is above 0 and yet does not move the clock.
  [[gnu::always_inline]] bool restart(Time now, Time advance) {
    advance_ = advance;
    if (!(advance > 0)) {
      next_ = now;
      return false;
    }
    const bool goes_on = bits(advance) == bits(std::exchange(left_, 0));
    const Time due = std::exchange(mark_, now);
    if (!(advance < never)) {
      next_ = never;
      return false;
    }
    next_ = goes_on ? due : now + advance;
    return !(now < next_);
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(mark_, left_, advance_, next_);
  }

 private:
  static std::uint64_t bits(Time time) { return std::bit_cast<std::uint64_t>(time); }

  /// The time of the last transition or, while `left_` is set, the end of that wait. The atomic is
  /// then imminent, and its elapsed time is its time advance.
  Time mark_ = 0;
  /// What is left of a wait that an input broke into. It outlasts time advances of 0.
  Time left_ = 0;
  Time advance_ = never;
  Time next_ = never;
};

}  // namespace tidewarp::devs::detail
