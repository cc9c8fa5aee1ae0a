#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <exception>
#include <functional>
#include <thread>

namespace tidewarp::detail {

/// Threads that work beside the caller's, and sleep in between. They are not oneTBB tasks, which
/// need not run at once. Each makes and wakes up to four others, so neither takes long with many.
class Helpers {
 public:
  static constexpr unsigned fan_out = 4;
  /// For which a thread spins before it sleeps. Stints mostly follow one another sooner than a
  /// sleeper can be woken.
  static constexpr double patience_seconds = 5e-5;

  using Work = std::function<void(unsigned thread)>;

  Helpers() = default;
  Helpers(const Helpers&) = delete;
  Helpers& operator=(const Helpers&) = delete;
  ~Helpers();

  /// Calls `work` on threads 1 to `threads` - 1, once the last work is done; 0 is the caller's. The
  /// calls must not throw. If a thread cannot be made, this throws before any call.
  void start(unsigned threads, Work work);
  /// The same, but the caller waits for no thread to be made beyond its own four. One that cannot
  /// be made is left out, with those that it would have made.
  void start_those_possible(unsigned threads, Work work);
  [[nodiscard]] bool are_done() const {
    return working_.load(std::memory_order_acquire) == 0;  // Pairs with each helper's count-off.
  }
  void wait() const;

 private:
  struct alignas(128) Helper {
    std::atomic<std::uint32_t> calls{0};
    std::thread thread;
    std::exception_ptr failure;  // To make it.
  };

  void grow(unsigned threads);
  void call_children(unsigned thread);
  void count_off(unsigned threads);
  void serve(Helper& helper, unsigned thread);

  std::deque<Helper> helpers_;
  unsigned made_ = 1;  // Threads that are known to exist, with the caller's.
  unsigned called_ = 1;
  Work work_;  // An empty one tells a helper to end.
  alignas(128) std::atomic<std::uint32_t> working_{0};
};

}  // namespace tidewarp::detail
