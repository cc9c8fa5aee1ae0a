// Atomics with one mistake each. mistakes.cmake holds the compiler to what it says of them.

#include <memory>
#include <vector>

#include "tidewarp/devs.hpp"

namespace {

namespace devs = tidewarp::devs;

struct Sound {
  using Ports = devs::Ports<devs::Input<"in", int>, devs::Output<"out", int>>;

  [[nodiscard]] tidewarp::Time time_advance() const { return 1; }
  void output(devs::Outputs<Ports>& /*outputs*/) const {}
  void internal(devs::Step& /*step*/) {}
  void external(devs::Step& /*step*/, const devs::Bag<Ports>& /*bag*/) {}
};

struct MutableOutput : Sound {
  void output(devs::Outputs<Ports>& /*outputs*/) {}
};
struct MutableAdvance : Sound {
  tidewarp::Time time_advance() { return 1; }
};
struct ConfluentWithNoBag : Sound {
  void confluent(devs::Step& /*step*/) {}
};
struct InternalWithNoStep : Sound {
  void internal() {}
};
struct ExternalWithNoStep : Sound {
  void external(const devs::Bag<Ports>& /*bag*/) {}
};
struct StartWithNoStep : Sound {
  void start() {}
};
struct MutableDescribe : Sound {
  void describe(devs::Variables& /*variables*/) {}
};
struct Owner : Sound {
  std::vector<std::unique_ptr<int>> jobs;
};
struct ArrayWithNoCount : Sound {
  using Ports = devs::Ports<devs::OutputArray<"out", int>>;
  void output(devs::Outputs<Ports>& /*outputs*/) const {}
};
struct NoPorts {};
struct WholeAdvance : Sound {
  [[nodiscard]] int time_advance() const { return 1; }
};

template <class... Each>
void add_all() {
  devs::Model model("top", devs::Formalism::parallel);
  (model.top().add("atomic", Each{}), ...);
}

}  // namespace

int main() {
#if defined(ERRORS)
  add_all<MutableOutput, MutableAdvance, ConfluentWithNoBag, InternalWithNoStep, ExternalWithNoStep,
          StartWithNoStep, MutableDescribe, Owner, ArrayWithNoCount, NoPorts>();
#elif defined(WARNING)
  add_all<WholeAdvance>();
#else
  add_all<Sound>();
#endif
}
