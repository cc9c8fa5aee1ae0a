// Compiled to assembly by a test, which looks for the prefetch instructions.

#include <tidewarp/dsm_list.hpp>

namespace {

// GCC drops a call to a function in which it finds no effect, and does not count a prefetch as one.
[[gnu::noinline]] void prefetch_list(const tidewarp::DsmList<double>& list) { list.prefetch(); }

}  // namespace

void prefetch_through_a_call(const tidewarp::DsmList<double>& list) { prefetch_list(list); }
