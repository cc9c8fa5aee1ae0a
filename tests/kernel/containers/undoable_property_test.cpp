// The undoable containers under checkpoints and rollbacks, against standard ones that are copied.

#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include <tidewarp/undoable.hpp>

#include "tests/kernel/containers/seeded.hpp"
#include "tests/kernel/containers/support.hpp"

namespace tidewarp::container_tests {
namespace {

/// Long enough to own memory, so that an element lost to a move shows.
std::string random_text(std::mt19937_64& random) {
  return "a waiting customer " + std::to_string(random() % 1000);
}

template <class Tested, class Plain>
void change_sequence(Tested& tested, Plain& plain, std::mt19937_64& random) {
  const std::string text = random_text(random);
  const std::size_t index = random() % (plain.size() + 1);
  const auto offset = static_cast<std::ptrdiff_t>(index);
  const auto both = [&](auto change) {
    change(tested);
    change(plain);
  };
  const std::uint64_t choice = index == plain.size() ? random() % 4 : random() % 8;
  if (choice == 0) both([&](auto& c) { c.push_back(text); });
  if (choice == 1) both([&](auto& c) { c.insert(c.begin() + offset, text); });
  if (choice == 2) both([&](auto& c) { c.resize(index / 2 + c.size() / 2 + 2, text); });
  if (choice == 4) both([&](auto& c) { c.pop_back(); });
  if (choice == 5) both([&](auto& c) { c.erase(c.begin() + offset); });
  if (choice == 6) tested.edit(index) = plain[index] = text;
  if constexpr (requires { plain.pop_front(); }) {
    if (choice == 3) both([&](auto& c) { c.push_front(text); });
    if (choice == 7) both([&](auto& c) { c.pop_front(); });
  }
}

template <class Tested, class Plain>
void change_map(Tested& tested, Plain& plain, std::mt19937_64& random) {
  const std::string text = random_text(random);
  const auto key = static_cast<int>(random() % 20);
  const auto both = [&](auto change) { RC_ASSERT(change(tested) == change(plain)); };
  const std::uint64_t choice = random() % 7;
  if (choice == 0) both([&](auto& c) { return c[key] += "!"; });
  if (choice == 1) both([&](auto& c) { return c.try_emplace(key, text).second; });
  if (choice == 2) both([&](auto& c) { return c.insert({key, text}).second; });
  if (choice == 3) both([&](auto& c) { return c.insert_or_assign(key, text).second; });
  if (choice == 4) both([&](auto& c) { return c.erase(key); });
  if (choice == 5 && plain.contains(key)) tested.edit(key) = plain[key] = text;
  if (choice == 6 && plain.lower_bound(key) != plain.end()) {
    both([&](auto& c) {
      const auto next = c.erase(c.lower_bound(key));
      return next == c.end() ? -1 : next->first;
    });
  }
}

/// Containers in places that make, move and destroy them.
template <class Container>
struct NestedState {
  std::vector<Container> some{1};
  std::optional<Container> maybe;

  Container& pick(std::uint64_t choice) {
    const std::size_t index = choice % (some.size() + (maybe ? 1 : 0));
    return index < some.size() ? some[index] : *maybe;
  }

  void rearrange(std::uint64_t choice, std::uint64_t first, std::uint64_t second) {
    Container& a = pick(first);
    Container& b = pick(second);
    if (choice == 0) a.clear();
    if (choice == 1) a = b;
    if (choice == 2) a.swap(b);
    if (choice == 3 && &a != &b) a = std::exchange(b, Container());
    if (choice == 4 && some.size() < 4) some.push_back(Container(a));
    if (choice == 5 && some.size() > 1) some.erase(some.begin());
    if (choice == 6) some.shrink_to_fit();
    if (choice == 7) maybe = Container(a);
    if (choice == 8) maybe.reset();
  }

  bool operator==(const NestedState&) const = default;
};

template <class Tested, class Plain>
class UndoTrial {
 public:
  explicit UndoTrial(std::uint64_t seed) : random_(seed) {}

  void step() {
    const std::uint64_t choice = random_() % 100;
    const std::uint64_t first = random_();
    const std::uint64_t second = random_();
    if (choice < 9) {
      tested_->rearrange(choice, first, second);
      plain_.rearrange(choice, first, second);
    } else if (choice < 25) {
      saved_.push_back({checkpoint_of(*tested_), plain_});
    } else if (choice < 40) {
      if (!saved_.empty()) use_checkpoint(choice - 25, first % saved_.size());
    } else if constexpr (requires { typename Plain::key_type; }) {
      change_map(tested_->pick(first), plain_.pick(first), random_);
    } else {
      change_sequence(tested_->pick(first), plain_.pick(first), random_);
    }
    RC_ASSERT(same(*tested_, plain_));
  }

 private:
  struct Saved {
    NestedState<Tested> checkpoint;
    NestedState<Plain> expected;
  };

  static bool same(const NestedState<Tested>& tested, const NestedState<Plain>& plain) {
    const auto equal = [](const Tested& a, const Plain& b) {
      return a.size() == b.size() && std::equal(a.begin(), a.end(), b.begin(), b.end());
    };
    return std::equal(tested.some.begin(), tested.some.end(), plain.some.begin(), plain.some.end(),
                      equal) &&
           tested.maybe.has_value() == plain.maybe.has_value() &&
           (!plain.maybe || equal(*tested.maybe, *plain.maybe));
  }

  void use_checkpoint(std::uint64_t choice, std::size_t index) {
    const auto place = saved_.begin() + static_cast<std::ptrdiff_t>(index);
    if (choice < 6) {
      roll_back(choice % 3, *place);
      // Later checkpoints are never restored again, but may be destroyed at any time.
      std::move(place + 1, saved_.end(), std::back_inserter(stale_));
      saved_.erase(place + 1, saved_.end());
    } else if (choice < 9) {
      saved_.erase(saved_.begin(), place + 1);
    } else if (choice < 11) {
      saved_.erase(place);
    } else if (choice < 12) {
      saved_.insert(place, {checkpoint_of(place->checkpoint), place->expected});
    } else if (choice < 13) {
      stale_.clear();
    } else {
      const NestedState<Tested> copy = place->checkpoint;
      RC_ASSERT(same(copy, place->expected));
      RC_ASSERT((place->checkpoint == *tested_) == (place->expected == plain_));
    }
  }

  /// By assignment, by destruction and construction, or by copy and swap.
  void roll_back(std::uint64_t way, const Saved& saved) {
    plain_ = saved.expected;
    const detail::CopyScope scope(detail::CopyPurpose::restore);
    if (way == 0) *tested_ = saved.checkpoint;
    if (way == 1) tested_.emplace(saved.checkpoint);
    if (way == 2) {
      NestedState<Tested> copy = saved.checkpoint;
      std::swap(copy, *tested_);
    }
  }

  std::mt19937_64 random_;
  std::optional<NestedState<Tested>> tested_{std::in_place};
  NestedState<Plain> plain_;
  std::vector<Saved> saved_;
  std::vector<Saved> stale_;
};

template <class Tested, class Plain>
void check_against_deep_copies() {
  check_seeded(4000, [](std::uint64_t seed, int steps) {
    UndoTrial<Tested, Plain> trial(seed);
    for (int i = 0; i < steps; ++i) trial.step();
  });
}

TEST(UndoableProperty, DequeMatchesDeepCopies) {
  check_against_deep_copies<UndoableDeque<std::string>, std::deque<std::string>>();
}

TEST(UndoableProperty, VectorMatchesDeepCopies) {
  check_against_deep_copies<UndoableVector<std::string>, std::vector<std::string>>();
}

TEST(UndoableProperty, MapMatchesDeepCopies) {
  check_against_deep_copies<UndoableMap<int, std::string>, std::map<int, std::string>>();
}

}  // namespace
}  // namespace tidewarp::container_tests
