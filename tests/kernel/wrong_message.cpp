// With the mistake it must not compile, and the compiler must give the kernel's own words.

#include "tidewarp/context.hpp"

struct Known {};
struct Unknown {};

struct Node {
  void handle(tidewarp::Context& ctx, const Known& /*message*/) const {
#ifdef TIDEWARP_MAKE_THE_MISTAKE
    ctx.send(ctx.self(*this), 1.0, Unknown{});
#else
    ctx.send(ctx.self(*this), 1.0, Known{});
#endif
  }
};
