#include "tests/lps/devs/parts.hpp"

namespace tidewarp::devs::test {
namespace {

TEST(DevsDot, NestsClustersAndKeepsNamesAsText) {
  const Model model("top", Formalism::classic);
  const Coupled inner = model.top().add_coupled("in\"ner\\N &lt;\n");
  inner.output<int>("done");
  inner.connect(inner.add("source", Source{})["out"], inner["done"]);
  model.top().connect(inner["done"], model.top().add("probe", Probe{})["in"],
                      [](int value) { return -value; });
  EXPECT_EQ(model.dot(), R"(digraph {
rankdir=LR;
ranksep=1;
node [shape=box];
edge [fontsize=10];
subgraph cluster_0 {
label="top";
subgraph cluster_1 {
label="in\"ner\\N &amp;lt;\n";
p0 [shape=cds, label="done"];
a2 [label="source"];
}
a3 [label="probe"];
}
p0 -> a3 [style=dashed, headlabel="in"];
a2 -> p0 [style=solid, taillabel="out"];
}
)");
}

}  // namespace
}  // namespace tidewarp::devs::test
