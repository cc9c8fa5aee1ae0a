#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <functional>
#include <thread>

namespace tidewarp::detail {

/// Threads that work beside the caller's, and sleep in between. They are not oneTBB tasks, which
/// need not run at once.
class Helpers {
 public:
  using Work = std::function<void(unsigned thread)>;

  Helpers() = default;
  Helpers(const Helpers&) = delete;
  Helpers& operator=(const Helpers&) = delete;
  ~Helpers();

  /// Calls `work` on threads 1 to `threads` - 1, once the last work is done; 0 is the caller's. The
  /// calls must not throw. If a thread cannot be made, this throws before any call.
  void start(unsigned threads, Work work);
  [[nodiscard]] bool are_done() const {
    return working_.load(std::memory_order_acquire) == 0;  // Pairs with each helper's count-off.
  }
  void wait() const;

 private:
  struct alignas(128) Helper {
    std::atomic<std::uint32_t> calls{0};
    std::thread thread;
  };

  void serve(Helper& helper, unsigned thread);

  std::deque<Helper> helpers_;
  Work work_;  // An empty one tells a helper to end.
  alignas(128) std::atomic<std::uint32_t> working_{0};
};

}  // namespace tidewarp::detail
