// With any one mistake it must not compile, and the compiler must give the kernel's own words.

#include <memory>

#include "tidewarp/simulation.hpp"

namespace tidewarp::test {

struct Known {};
struct Unknown {};

struct Node {
  void handle(Context& ctx, const Known& /*message*/) const {
#ifdef MISTAKE_AMessageThatTheTargetCannotHandle
    ctx.send(ctx.self(*this), 1.0, Unknown{});
#else
    ctx.send(ctx.self(*this), 1.0, Known{});
#endif
  }

#ifdef MISTAKE_AStartWithNoContext
  void start() {}
#endif
#ifdef MISTAKE_AnLpThatCannotBeCopied
  std::unique_ptr<int> owned;
#endif
#ifdef MISTAKE_AnOveralignedLp
  alignas(128) char byte;
#endif
};

inline void add_nodes(Simulation& sim) {
#ifdef MISTAKE_ACountWithNoType
  sim.add(1024);
#else
  sim.add<Node>(1024);
#endif
}

}  // namespace tidewarp::test
