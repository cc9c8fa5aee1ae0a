#pragma once

#include <memory>
#include <optional>

#include "drivers/claims.hpp"
#include "placement/seating.hpp"
#include "support/affinity.hpp"

namespace tidewarp::detail {

/// Where the threads of one simulation run: wherever the caller may, or each on a processor of its
/// own.
class Pinning {
 public:
  /// Where one thread belongs. It holds no reference, since a scout may outlast the run.
  struct Order {
    void place_this_thread(unsigned worker) const;

    Affinity allowed;
    std::vector<unsigned> processors;  // By worker; none unless threads are pinned.
    std::uint64_t number = 0;
  };

  Pinning(bool pinned, unsigned workers) : pinned_(pinned), workers_(workers) {}

  [[nodiscard]] bool is_on() const { return pinned_; }

  // These are for the calling thread.

  /// Follows a change of its affinity since the last run, and binds it as the first worker.
  void begin_run();
  void end_run() const noexcept;
  /// The processors that it had when the run began.
  [[nodiscard]] unsigned allowed() const { return order_->allowed.size(); }
  [[nodiscard]] std::shared_ptr<const Order> order() const { return order_; }

  [[nodiscard]] bool spans_sockets(unsigned workers) const {
    return seating_ && seating_->spans_sockets(workers);
  }
  /// As `Seating::regroup`.
  bool regroup(const Seating::Traffic& traffic);

 private:
  void issue(const Affinity& allowed);
  void bind_caller() const;

  bool pinned_;
  unsigned workers_;
  std::optional<Claims> claims_;
  std::optional<Seating> seating_;
  std::shared_ptr<const Order> order_;
};

/// The system likes to wake a thread on its waker's processor, and may leave it there for long, the
/// more so if they take turns. This moves it so many places on from there, and leaves it free.
void step_aside(const Affinity& allowed, unsigned places, int from);

}  // namespace tidewarp::detail
