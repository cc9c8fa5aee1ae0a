// With any one mistake the compiler's first error, or a warning, must have the kernel's own words.

#include <map>
#include <memory>
#include <string>
#include <vector>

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
#ifdef MISTAKE_AContainerThatOnlyClaimsToBeCopyable
  struct Shelf {
    std::string name;
    std::map<int, std::vector<std::unique_ptr<int>>> jobs;
  };
  int count = 0;
  std::vector<Shelf> shelves;
#endif
#ifdef MISTAKE_AMisspeltStart
  void Start(Context& /*ctx*/) {}
#endif
#ifdef MISTAKE_AMessageThatIsNarrowed
  void handle(Context& ctx, int /*count*/) const { ctx.send(ctx.self(*this), 1.0, 3.7); }
  void start(Context& ctx) const { handle(ctx, 0); }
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
