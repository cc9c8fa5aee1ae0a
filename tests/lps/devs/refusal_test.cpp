#include "tests/lps/devs/parts.hpp"

namespace tidewarp::devs::test {
namespace {

class DevsRefusal : public testing::Test {
 protected:
  DevsRefusal() {
    ward.input<int>("in");
    ward.output<int>("out");
    ward.output<double>("level");
  }

  /// Both simulators must refuse it alike, and the simulation must be left empty.
  std::string refusal() {
    Simulation simulation(one_thread());
    std::string text = error_of<ModelError>([&] { Flattened(model, simulation); });
    EXPECT_EQ(simulation.size(), 0U);
    EXPECT_EQ(error_of<ModelError>([&] { HierarchicalSimulator{model}; }), text);
    return text;
  }

  Model model{"top", Formalism::classic};
  Coupled top = model.top();
  Coupled ward = top.add_coupled("ward");
  Atomic<Probe> a = ward.add("a", Probe{});
  Atomic<Probe> b = ward.add("b", Probe{});
};

TEST_F(DevsRefusal, APortOfTheWrongType) {
  ward.connect(a["out"], ward["level"]);
  EXPECT_EQ(refusal(),
            "top.ward cannot couple top.ward.a[out] to top.ward[level]: wrong type; the first "
            "carries int and the second double");
}

TEST_F(DevsRefusal, ATranslationOfTheWrongType) {
  ward.connect(a["out"], b["in"], [](int value) { return 0.5 * value; });
  EXPECT_TRUE(refusal().ends_with("but the translation is from int to double"));
}

TEST_F(DevsRefusal, ACouplingFromAComponentsInput) {
  ward.connect(a["in"], b["in"]);
  EXPECT_TRUE(
      refusal().starts_with("top.ward cannot couple top.ward.a[in] to top.ward.b[in]: wrong "
                            "direction; a coupling starts"));
}

TEST_F(DevsRefusal, ACouplingToItsOwnInput) {
  ward.connect(a["out"], ward["in"]);
  EXPECT_TRUE(refusal().starts_with(
      "top.ward cannot couple top.ward.a[out] to top.ward[in]: wrong direction; a coupling ends"));
}

TEST_F(DevsRefusal, AnInputStraightToAnOutput) {
  ward.connect(ward["in"], ward["out"]);
  EXPECT_TRUE(refusal().ends_with("an input may not lead straight to an output"));
}

TEST_F(DevsRefusal, ACouplingAcrossLevels) {
  top.connect(a["out"], ward["in"]);
  EXPECT_TRUE(refusal().ends_with("top.ward.a is not one of its components"));
}

TEST_F(DevsRefusal, TheSameCouplingTwice) {
  ward.connect(a["out"], b["in"]);
  ward.connect(a["out"], b["in"]);
  EXPECT_TRUE(refusal().ends_with("they are coupled already"));
}

TEST_F(DevsRefusal, AnUnknownPortByThePathItHasOnceAdded) {
  const Coupled late = model.coupled("late");
  const auto c = late.add("c", Probe{});
  late.connect(c["output"], c["in"]);
  ward.add(late);
  EXPECT_EQ(refusal(), "top.ward.late.c has no port 'output'; it has in, out");
}

TEST_F(DevsRefusal, APortDeclaredTwice) {
  ward.output<int>("in");
  EXPECT_EQ(refusal(), "top.ward has two ports named 'in'");
}

TEST_F(DevsRefusal, AComponentAddedTwice) {
  top.add(a);
  EXPECT_EQ(refusal(), "top.ward.a is added twice, the second time to top");
}

TEST_F(DevsRefusal, TwoComponentsOfOneName) {
  ward.add("a", Source{});
  EXPECT_EQ(refusal(), "top.ward.a is there twice: two components have that name");
}

TEST_F(DevsRefusal, ANameWithADot) {
  ward.add("c.d", Source{});
  EXPECT_EQ(refusal(), "top.ward.c.d has the name 'c.d'; a name is not empty and has no dot");
}

TEST_F(DevsRefusal, ACycleOfContainmentThroughTheTop) {
  ward.add(top);
  EXPECT_EQ(refusal(), "top is in a cycle of containment: it is added to top.ward");
}

TEST_F(DevsRefusal, ACycleOfContainmentApartFromTheTop) {
  const Coupled outer = model.coupled("outer");
  outer.add_coupled("inner").add(outer);
  EXPECT_EQ(refusal(), "outer is in a cycle of containment: outer in inner in outer");
}

TEST_F(DevsRefusal, AComponentThatWasNeverAdded) {
  model.atomic("stray", Source{});
  EXPECT_EQ(refusal(), "stray was made but never added to a coupled model of top");
}

TEST_F(DevsRefusal, AnAtomicCoupledToItself) {
  ward.connect(b["out"], b["in"]);
  EXPECT_EQ(
      refusal(),
      "top.ward.b is coupled to itself, from its port 'out'; Classic DEVS does not allow that");
}

TEST_F(DevsRefusal, AnAtomicCoupledToItselfThroughItsParentAndATranslation) {
  ward.connect(b["out"], ward["out"]);
  ward.connect(ward["in"], b["in"]);
  top.connect(ward["out"], ward["in"], [](int value) { return value; });
  EXPECT_TRUE(refusal().starts_with("top.ward.b is coupled to itself"));
}

TEST_F(DevsRefusal, ASelectOrderThatLeavesOneOut) {
  ward.select({b});
  EXPECT_EQ(refusal(), "the SELECT order of top.ward leaves out top.ward.a");
}

TEST_F(DevsRefusal, ASelectOrderThatNamesOneTwice) {
  ward.select({b, a, b});
  EXPECT_EQ(refusal(), "the SELECT order of top.ward names top.ward.b twice");
}

TEST_F(DevsRefusal, ASelectOrderThatNamesAStranger) {
  top.select({ward, a});
  EXPECT_EQ(refusal(),
            "the SELECT order of top names top.ward.a, which is not one of its components");
}

struct OnlyBags {
  using Ports = devs::Ports<Input<"in", int>>;

  [[nodiscard]] Time time_advance() const { return never; }
  void internal(Step& /*step*/) {}
  void external(Step& /*step*/, const Bag<Ports>& /*bag*/) {}
};

TEST_F(DevsRefusal, AnAtomicOfTheOtherFormalism) {
  ward.add("bags", OnlyBags{});
  EXPECT_TRUE(refusal().starts_with("top.ward.bags is not written for Classic DEVS"));
}

TEST_F(DevsRefusal, AnObserverOfTheWrongType) {
  model.observe<int>(ward["level"], [](Time, int) {});
  EXPECT_EQ(refusal(), "top.ward has its port 'level' observed as int, but it carries double");
}

TEST_F(DevsRefusal, AComponentOfAnotherModel) {
  const Model other("other", Formalism::classic);
  EXPECT_EQ(error_of<ModelError>([&] { other.top().add(a); }),
            "top.ward.a belongs to another model than other");
}

TEST_F(DevsRefusal, HostInputOfTheWrongPortTypeOrTime) {
  top.input<int>("in");
  HierarchicalSimulator simulator(model);
  EXPECT_EQ(error_of<ModelError>([&] { simulator.inject(ward["in"], 0, 1); }),
            "cannot inject into top.ward[in]: it is not an input port of the top model");
  EXPECT_EQ(error_of<ModelError>([&] { simulator.inject(top["in"], 0, 1.5); }),
            "cannot inject double into top[in], which carries int");
  simulator.run_until(2);
  EXPECT_THROW(simulator.inject(top["in"], 1, 1), std::invalid_argument);
}

TEST_F(DevsRefusal, AChangeToAFrozenModel) {
  model.check();
  EXPECT_THROW(ward.connect(a["out"], b["in"]), std::logic_error);
  EXPECT_THROW(ward.add("c", Source{}), std::logic_error);
  EXPECT_THROW(model.trace([](const Record&) {}), std::logic_error);
}

}  // namespace
}  // namespace tidewarp::devs::test
