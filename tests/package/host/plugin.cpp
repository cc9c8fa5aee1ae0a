// A model in a shared object, for Python's ctypes.

#include <exception>
#include <tidewarp/tidewarp.hpp>

namespace {

struct Clock {
  void start(tidewarp::Context& ctx) const { ctx.send(ctx.self(*this), 1.0, 0); }
  void handle(tidewarp::Context& ctx, int /*tick*/) const { start(ctx); }
};

}  // namespace

/// The events of 100 clocks that tick at each whole time before `end`, or -1 for an error.
extern "C" long count_ticks(unsigned threads, double end) try {
  tidewarp::Simulation sim({.threads = threads});
  sim.add<Clock>(100);
  return static_cast<long>(sim.run_until(end).committed_events);
} catch (const std::exception&) {
  return -1;
}
