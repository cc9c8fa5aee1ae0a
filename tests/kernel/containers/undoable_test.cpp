#include <deque>
#include <optional>
#include <stdexcept>
#include <thread>

#include <tidewarp/undoable.hpp>

#include "tests/kernel/containers/support.hpp"

namespace tidewarp::container_tests {
namespace {

struct WaitingLines {
  UndoableDeque<Counted> deque;
  UndoableVector<Counted> vector;
  UndoableMap<int, Counted> map;

  void join(int id) {
    deque.emplace_back(id);
    vector.emplace_back(id);
    map.try_emplace(id, id);
  }
  void leave() {
    deque.pop_front();
    vector.pop_back();
    map.erase(map.begin());
  }
  bool operator==(const WaitingLines&) const = default;
};

TEST(Undoable, LinesThatGrowTo100000UnderCheckpointsAndRollbacksTakeLinearWork) {
  constexpr int many = 100'000;
  WaitingLines state;
  std::deque<WaitingLines> saved;
  const std::int64_t before = Counted::transfers;
  for (int i = 0; i < many; ++i) {
    saved.push_back(checkpoint_of(state));
    state.join(-1);
    state.leave();
    restore(state, saved.back());
    state.join(i);
    if (saved.size() > 50) saved.pop_front();
  }
  EXPECT_EQ(state.map.size(), std::size_t{many});
  EXPECT_LT((Counted::transfers - before) / many, 40);
}

TEST(Undoable, TheLogReachesBackOnlyToTheOldestCheckpoint) {
  WaitingLines state;
  for (int i = 0; i < 10; ++i) state.join(i);
  std::deque<WaitingLines> saved;
  for (int i = 10; i < 5000; ++i) {
    saved.push_back(checkpoint_of(state));
    state.join(i);
    state.leave();
    if (saved.size() > 20) saved.pop_front();
    ASSERT_LE(Counted::alive, 3 * (10 + 2 * 20));
  }
  saved.clear();
  EXPECT_EQ(Counted::alive, 3 * 10);
}

TEST(Undoable, NothingIsLoggedWithoutACheckpoint) {
  WaitingLines state;
  state.join(1);
  state.join(2);
  const std::int64_t before = Counted::transfers;
  state.deque.edit(0);
  state.map[1];
  state.leave();
  const WaitingLines moved = std::move(state);
  EXPECT_EQ(Counted::transfers, before);
  EXPECT_EQ(Counted::alive, 3);
}

TEST(Undoable, EmptyContainersAndTheirCheckpointsAllocateNothing) {
  std::vector<WaitingLines> states;
  states.reserve(20'000);
  const std::ptrdiff_t before = heap_bytes();
  for (int i = 0; i < 10'000; ++i) states.push_back(checkpoint_of(states.emplace_back()));
  EXPECT_EQ(heap_bytes(), before);
}

TEST(Undoable, AContainerMovedToAnotherThreadSharesNothingWithTheCheckpoints) {
  UndoableDeque<int> state{1, 2, 3};
  const auto saved = checkpoint_of(state);
  state.push_back(4);
  UndoableDeque<int> message = std::move(state);
  std::thread receiver([&] { message.pop_front(); });
  restore(state, saved);
  receiver.join();
  EXPECT_EQ(state, (UndoableDeque<int>{1, 2, 3}));
  EXPECT_EQ(message, (UndoableDeque<int>{2, 3, 4}));
}

TEST(Undoable, NestedContainersRollBack) {
  using Table = UndoableVector<UndoableDeque<int>>;
  Table state{{1, 2}, {3}};
  const Table saved = checkpoint_of(state);
  state.edit(0).pop_front();
  state.pop_back();
  restore(state, saved);
  EXPECT_EQ(state, (Table{{1, 2}, {3}}));
}

TEST(Undoable, AConstructorThatThrowsLeavesNothingToUndo) {
  UndoableDeque<std::string> state{"a"};
  const auto saved = checkpoint_of(state);
  EXPECT_THROW(state.emplace_back(std::string::npos, 'x'), std::length_error);
  restore(state, saved);
  EXPECT_EQ(state, UndoableDeque<std::string>{"a"});
}

TEST(Undoable, AMissingElementIsAnError) {
  WaitingLines state;
  EXPECT_THROW(state.deque.front(), std::out_of_range);
  EXPECT_THROW(state.deque.pop_front(), std::out_of_range);
  EXPECT_THROW(state.vector.back(), std::out_of_range);
  EXPECT_THROW(state.vector.pop_back(), std::out_of_range);
  state.join(1);
  EXPECT_THROW(state.vector[1], std::out_of_range);
  EXPECT_THROW(state.vector.edit(1), std::out_of_range);
  EXPECT_THROW(state.deque.erase(state.deque.end()), std::out_of_range);
  EXPECT_THROW(state.map.at(2), std::out_of_range);
  EXPECT_THROW(state.map.edit(2), std::out_of_range);
  EXPECT_THROW(state.map.erase(state.map.end()), std::out_of_range);
}

TEST(Undoable, EqualityComparesElements) {
  EXPECT_NE((UndoableVector<int>{1, 2}), (UndoableVector<int>{1, 3}));
  EXPECT_NE((UndoableMap<int, int>{{1, 2}}), (UndoableMap<int, int>{{1, 3}}));
  UndoableVector<int> emptied{1};
  emptied.pop_back();
  EXPECT_EQ(emptied, UndoableVector<int>());
}

}  // namespace
}  // namespace tidewarp::container_tests
