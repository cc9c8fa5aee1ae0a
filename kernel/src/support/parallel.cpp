#include "support/parallel.hpp"

#include <oneapi/tbb/blocked_range.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#ifdef __SANITIZE_THREAD__
#include <future>
#endif

#include "support/limits.hpp"

namespace tidewarp::detail {

void for_ranges(std::size_t count, unsigned threads,
                const std::function<void(std::size_t, std::size_t)>& work) {
  constexpr std::size_t grain = std::size_t{1} << 15U;
  if (threads == 1 || count < 2 * grain) {
    work(0, count);
    return;
  }
#ifdef __SANITIZE_THREAD__
  // ThreadSanitizer cannot see the synchronization inside libtbb, but it can check plain threads.
  auto upper_half = std::async(std::launch::async, std::cref(work), count / 2, count);
  work(0, count / 2);
  upper_half.get();
#else
  using Range = tbb::blocked_range<std::size_t>;
  tbb::task_arena(static_cast<int>(std::min(threads, usable_cores()))).execute([&] {
    tbb::parallel_for(Range(0, count, grain),
                      [&](const Range& range) { work(range.begin(), range.end()); });
  });
#endif
}

}  // namespace tidewarp::detail
