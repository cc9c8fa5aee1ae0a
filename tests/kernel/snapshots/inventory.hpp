#pragma once

// A model with one of everything that is saved as it is. snapshot-v1.bin is of it, so no type here
// may change.

#include <array>
#include <bitset>
#include <chrono>
#include <deque>
#include <forward_list>
#include <list>
#include <map>
#include <optional>
#include <queue>
#include <set>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <variant>
#include <vector>

#include "tidewarp/stats.hpp"
#include "tidewarp/tidewarp.hpp"
#include "tidewarp/undoable.hpp"

namespace inventory {

namespace tw = tidewarp;

enum class Colour : std::uint8_t { red, green };
struct Nothing {
  bool operator==(const Nothing&) const = default;
};
struct Item {
  int count;
  std::string name;
  bool operator==(const Item&) const = default;
};
struct Order : Item {};
struct Tree {
  int value = 0;
  std::vector<Tree> children{};
  bool operator==(const Tree&) const = default;
};
struct Prices {
  double tax;
  std::vector<Item> rows;
};

class Purse {
 public:
  void add(int coin) { coins_.push_back(coin); }
  bool operator==(const Purse&) const = default;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(coins_);
  }

 private:
  std::vector<int> coins_;
};

struct Tick {};

struct Goods {
  bool flag = false;
  Colour colour = Colour::red;
  long double precise = 0;
  std::int16_t grid[2][3]{};
  std::string text{};
  std::vector<bool> bits{};
  std::vector<Nothing> nothings{};
  std::deque<Item> line{};
  std::list<std::pair<int, float>> pairs{};
  std::forward_list<char> letters{};
  std::multimap<int, std::string> sorted{};
  std::set<std::tuple<int, Colour>> keys{};
  std::optional<Item> maybe{};
  std::variant<std::monostate, int, Item> either{};
  std::bitset<9> mask{};
  std::chrono::milliseconds waited{};
  Tree tree{};
  Purse purse{};
  tw::Tally tally{};
  tw::TimeAverage level{};
  tw::UndoableVector<int> cells{};
  tw::UndoableDeque<Item> queue{};
  tw::UndoableMap<int, Item> table{};

  bool operator==(const Goods&) const = default;
};

/// What it does depends on the order of its hash tables and on the ties in its heap.
struct Shop {
  struct ByTens {
    bool operator()(int a, int b) const { return a / 10 < b / 10; }
  };

  void start(tw::Context& ctx) { handle(ctx, Tick{}); }

  void handle(tw::Context& ctx, const Tick& tick) {
    const int n = static_cast<int>(random.below(40));
    stock(ctx, n);
    hashed[n * 97] += n;
    if (n % 3 == 0) hashed.erase(hashed.begin());
    bag.insert(n % 7);
    repeated.emplace(std::to_string(n % 3), n);
    heap.push(n);
    if (n % 2 == 0) heap.pop();
    for (const auto& entry : hashed) trail = trail * 31 + static_cast<unsigned>(entry.first);
    for (const auto& entry : repeated) trail = trail * 31 + static_cast<unsigned>(entry.second);
    trail += static_cast<unsigned>(*bag.begin() + (heap.empty() ? 0 : heap.top()) + row->count);
    row = &prices->rows[static_cast<std::size_t>(n) % 2];
    const double delay = static_cast<double>(1 + trail % 4) * prices->tax;
    ctx.send(partner, 2 * delay, Order{{n, row->name}});
    ctx.send(all[trail % all.size()], 3.0, row);
    ctx.reschedule(*this, timer, delay, tick);
  }
  void handle(tw::Context& /*ctx*/, const Order& order) { goods.line.push_back(order); }
  void handle(tw::Context& /*ctx*/, const Item* item) { trail += item->name.size(); }

  void stock(tw::Context& ctx, int n) {
    const Item item{n, std::string(static_cast<std::size_t>(n), 'x')};
    goods.flag = !goods.flag;
    goods.colour = Colour::green;
    goods.precise += n / 4.0L;
    ++goods.grid[n % 2][n % 3];
    goods.text += static_cast<char>(n);
    goods.bits.push_back(n % 2 == 0);
    goods.nothings.emplace_back();
    goods.pairs.emplace_back(n, 0.5F);
    goods.letters.push_front(static_cast<char>('a' + n));
    goods.sorted.emplace(n % 2, item.name);
    goods.keys.emplace(n, Colour::green);
    goods.maybe = n % 2 == 0 ? std::optional(item) : std::nullopt;
    n % 2 == 0 ? void(goods.either = n) : void(goods.either = item);
    goods.mask.flip(static_cast<std::size_t>(n) % 9);
    goods.waited += std::chrono::milliseconds(n);
    goods.tree.children.push_back({n, {{n + 1}}});
    goods.purse.add(n);
    goods.tally.add(n);
    goods.level.set(ctx.now(), n);
    goods.cells.push_back(n);
    goods.queue.push_front(item);
    goods.table.insert_or_assign(n % 5, item);
    if (histograms.empty()) histograms.emplace_back(0, 40);
    histograms[0].add(n);
  }

  tw::Group<Shop> all;
  tw::Recipient<Order> partner;
  const Prices* prices;
  const Item* row;
  tw::Random random;
  tw::Timer timer{};
  Goods goods{};
  std::vector<tw::Histogram<4>> histograms{};
  std::unordered_map<int, int> hashed{};
  std::unordered_multiset<int> bag{};
  std::unordered_multimap<std::string, int> repeated{};
  std::priority_queue<int, std::vector<int>, ByTens> heap{};
  std::uint64_t trail = 0;
};

inline tw::Group<Shop> build(tw::Simulation& sim, std::size_t shops = 2) {
  const Prices* prices = sim.share(Prices{0.5, {{1, "nail"}, {2, "a name too long to be short"}}});
  return sim.add_each<Shop>(shops, [&](tw::Group<Shop> all, std::size_t i) {
    return Shop{all, all[(i + 1) % shops], prices, prices->rows.data(), tw::Random(9, i)};
  });
}

}  // namespace inventory
