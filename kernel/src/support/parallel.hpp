#pragma once

#include <cstddef>
#include <functional>

namespace tidewarp::detail {

/// Calls `work(begin, end)` on ranges that cover 0 to `count`, on up to `threads` threads if there
/// is enough to share. For set-up and tear-down: the calls need not run at once.
void for_ranges(std::size_t count, unsigned threads,
                const std::function<void(std::size_t begin, std::size_t end)>& work);

}  // namespace tidewarp::detail
