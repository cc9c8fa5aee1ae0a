// Each of these is a state and a message of a model that never saves, which must compile with no
// warning. The assertions say which could be saved.

#include <any>
#include <atomic>
#include <bitset>
#include <chrono>
#include <complex>
#include <deque>
#include <filesystem>
#include <forward_list>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <ostream>
#include <queue>
#include <random>
#include <set>
#include <span>
#include <string_view>
#include <unordered_map>
#include <valarray>

#include "tidewarp/tidewarp.hpp"
#include "tidewarp/undoable.hpp"

namespace odd {

using tidewarp::detail::Flaw;

struct Incomplete;
struct Tag {};
struct Plain {
  int a;
  double b;
};
class Private {
 public:
  explicit Private(std::string text) : text_(std::move(text)) {}

 private:
  std::string text_;
};
class Convention {
 public:
  template <class Archive>
  void serialize(Archive& archive) {
    archive(a_);
  }

 private:
  int a_ = 0;
};
inline int global = 0;

struct Arrays {
  int a[1000];
  char b[2][3];
  Plain c[2];
  std::string d;
};
struct WithEmptyBase : Tag {
  int a;
};
struct OnlyItsBase : Plain {};
struct BaseAndMore : Plain {
  int c;
};
struct InheritsConvention : Convention {
  int more = 0;
};
struct NoDefaults {
  Private a;
  tidewarp::Random b;
  int c;
};
struct Explicit {
  tidewarp::Random a{1, 2};
  std::optional<int> b;
  tidewarp::Random c;
};
struct ArrayAndNoDefault {
  int a[3];
  Private b;
};
struct BitFields {
  unsigned a : 3;
  unsigned : 2;
  unsigned b : 5;
};
struct AnonymousUnion {
  int kind;
  union {
    int a;
    float b;
  };
};
struct AnonymousStruct {
  int kind;
  __extension__ struct {
    int a;
    float b;
  };
};
struct UnnamedType {
  struct {
    int a;
  } named;
};
union Union {
  int a;
  float b;
};
struct Reference {
  int& a;
};
struct LateReference {
  int a = 0;
  int& b = global;
  const int& c = global;
};
struct Qualified {
  const int a;
  volatile int b;
  mutable int c;
  const std::string d;
};
struct __attribute__((packed)) Packed {
  char a;
  int b;
  double c[2];
};
struct Tree {
  std::vector<Tree> children;
  std::map<int, Tree> named;
};
struct Greedy {
  std::any a;
  std::function<void()> b;
  std::optional<std::optional<Plain>> c;
  std::variant<int, std::string> d;
};
struct Pointers {
  const Incomplete* a;
  void* b;
  void (*c)();
  int Plain::* d;
  std::shared_ptr<Incomplete> e;
  std::shared_ptr<void> f;
  std::shared_ptr<int[]> g;
  std::weak_ptr<Plain> h;
  std::string_view i;
  std::span<const int> j;
  std::nullptr_t k;
};
struct Library {
  std::mt19937 a;
  std::filesystem::path b;
  std::valarray<double> c;
  std::bitset<70> d;
  std::chrono::seconds e;
  std::complex<double> f;
  std::vector<bool> g;
  std::array<int, 0> h;
  std::tuple<> i;
  std::reference_wrapper<int> j{global};
  std::list<int>::iterator k;
};
struct Containers {
  std::forward_list<Private> a;
  std::deque<Qualified> b;
  std::set<int, std::function<bool(int, int)>> c;
  std::unordered_multimap<int, Plain> d;
  std::priority_queue<int> e;
  tidewarp::UndoableMap<int, Tree> f;
  tidewarp::UndoableDeque<bool> g;
  std::map<int, const Plain> h;
  std::vector<NoDefaults> i;
  std::vector<Reference> j;
};
struct OtherSerialize {
  int a;
  template <class Stream>
  void serialize(Stream& out) const {
    out.write(a);
  }
  std::string serialize();
};
struct TupleLike {
  int a, b;
};
struct Wide {
  int a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, c0, c1, c2,
      c3, c4, c5, c6, c7, c8, c9, d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, e0, e1, e2, e3, e4, e5,
      e6, e7, e8, e9, f0, f1, f2, f3, f4, f5, f6, f7, f8, f9, g0, g1, g2, g3;
};
struct TooWide {
  int a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, b0, b1, b2, b3, b4, b5, b6, b7, b8, b9, c0, c1, c2,
      c3, c4, c5, c6, c7, c8, c9, d0, d1, d2, d3, d4, d5, d6, d7, d8, d9, e0, e1, e2, e3, e4, e5,
      e6, e7, e8, e9, f0, f1, f2, f3, f4, f5, f6, f7, f8, f9, g0, g1, g2, g3, g4;
};
struct Device {
  static constexpr bool never_undone = true;
  std::mutex a;
  std::atomic<int> b;
  std::vector<std::unique_ptr<Plain>> c;
  std::deque<std::mutex> d;
  std::optional<std::mutex> e;
  std::ostream* f;
};

}  // namespace odd

template <>
struct std::tuple_size<odd::TupleLike> : std::integral_constant<std::size_t, 1> {};

namespace odd {

template <class Message>
struct Node {
  void handle(tidewarp::Context& /*ctx*/, const Message& /*message*/) {}
};

template <Flaw expected, class... Each>
void use(tidewarp::Simulation& sim) {
  static_assert(((tidewarp::detail::make_form<Each>().flaw == expected) && ...));
  (static_cast<void>(tidewarp::Recipient<Each>(sim.add<Node<Each>>(1)[0])), ...);
  (sim.on_output<Each>([](const Each&) {}), ...);
}

/// A flaw of a member is not the aggregate's own.
void use_all(tidewarp::Simulation& sim) {
  use<Flaw::none, Tag, Plain, Convention, Arrays, WithEmptyBase, OnlyItsBase, NoDefaults, Explicit,
      BitFields, Qualified, Packed, Tree, Greedy, Pointers, Library, Containers, OtherSerialize,
      Wide, Device, long double, const char*>(sim);
  use<Flaw::opaque, Private, BaseAndMore, ArrayAndNoDefault, AnonymousUnion, AnonymousStruct,
      UnnamedType, Union, Reference, LateReference, TupleLike, TooWide>(sim);
  use<Flaw::inherits, InheritsConvention>(sim);
}

}  // namespace odd
