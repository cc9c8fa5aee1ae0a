#pragma once

#include <exception>
#include <stdexcept>
#include <string>
#include <utility>

#include "tidewarp/types.hpp"

namespace tidewarp {

/// An exception left a handler, in an event that was committed. `what()` reads like
/// `LP 17 (hospital) at t=4.25: delay -0.5 is negative`. Every LP is in its state at that event.
class RunError : public std::runtime_error {
 public:
  RunError(const std::string& message, LpId lp, Time time, std::exception_ptr cause)
      // NOLINTNEXTLINE(bugprone-throw-keyword-missing): it is kept, not thrown.
      : std::runtime_error(message), lp_(lp), time_(time), cause_(std::move(cause)) {}

  [[nodiscard]] LpId lp() const { return lp_; }
  [[nodiscard]] Time time() const { return time_; }
  /// The handler's own exception, for `std::rethrow_exception`.
  [[nodiscard]] const std::exception_ptr& cause() const { return cause_; }

 private:
  LpId lp_;
  Time time_;
  std::exception_ptr cause_;
};

}  // namespace tidewarp
