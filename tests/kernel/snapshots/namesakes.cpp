#include "tests/kernel/snapshots/namesakes.hpp"

#include <type_traits>

namespace tidewarp::test {
namespace {

template <Changed Own, Changed Which>
using Number = std::conditional_t<Own == Which, float, int>;

template <Changed Own>
struct Post {
  Number<Own, Changed::message> value;
};

template <Changed Own>
class Safe {
 public:
  template <class Archive>
  void serialize(Archive& archive) {
    archive(value_);
  }

 private:
  Number<Own, Changed::field> value_{};
};

template <Changed Own>
struct Office {
  void start(Context& ctx) const { ctx.send(ctx.self(*this), 1.0, Post<Own>{}); }
  void handle(Context& ctx, const Post<Own>& /*post*/) const { ctx.emit(2); }

  Number<Own, Changed::member> value{};
  Safe<Own> safe{};
};

}  // namespace

void add_namesake(Simulation& sim, Changed changed) {
  if (changed == Changed::nothing) sim.add(Office<Changed::nothing>{});
  if (changed == Changed::member) sim.add(Office<Changed::member>{});
  if (changed == Changed::field) sim.add(Office<Changed::field>{});
  if (changed == Changed::message) sim.add(Office<Changed::message>{});
}

}  // namespace tidewarp::test
