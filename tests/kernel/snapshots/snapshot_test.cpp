#include <gtest/gtest.h>
#include <sys/resource.h>

#include <cereal/access.hpp>
#include <cereal/cereal.hpp>
#include <cereal/types/base_class.hpp>
#include <csignal>
#include <fstream>
#include <sstream>

#include "tests/folder.hpp"
#include "tests/kernel/snapshots/inventory.hpp"
#include "tests/kernel/snapshots/namesakes.hpp"
#include "tests/refusal.hpp"
#include "tidewarp/snapshot_file.hpp"

namespace tidewarp::test {
namespace {

std::string saved(Simulation& sim) {
  std::ostringstream out;
  sim.save(out);
  return out.str();
}

void load(Simulation& sim, const std::string& bytes) {
  std::istringstream in(bytes);
  sim.load(in);
}

std::string inventory_at(Time time) {
  Simulation sim({.threads = 1});
  inventory::build(sim);
  sim.run_until(time);
  return saved(sim);
}

void expect_unbroken_inventory(const std::string& snapshot) {
  Simulation unbroken({.threads = 1});
  const auto shops = inventory::build(unbroken);
  const Report expected = unbroken.run_until(120);
  Simulation sim({.threads = 2, .engine = Engine::emulated, .optimism = Optimism::plain});
  inventory::build(sim);
  load(sim, snapshot);
  EXPECT_EQ(sim.run_until(120).committed_events, expected.committed_events);
  EXPECT_EQ(sim.digest(), unbroken.digest());
  for (const auto shop : shops) {
    EXPECT_TRUE(sim[shop].goods == unbroken[shop].goods);
    EXPECT_TRUE(sim[shop].histograms == unbroken[shop].histograms);
    EXPECT_EQ(sim[shop].trail, unbroken[shop].trail);
  }
}

TEST(Snapshot, EveryKindOfMemberIsSavedAsItIs) {
  for (const Time time : {0.0, 0.5, 7.0, 33.0, 120.0})
    expect_unbroken_inventory(inventory_at(time));
}

TEST(Snapshot, AFileOfTheFirstFormatStillOpens) {
  std::ostringstream bytes;
  bytes << std::ifstream(HERE "/snapshot-v1.bin", std::ios::binary).rdbuf();
  expect_unbroken_inventory(bytes.str());
}

TEST(Snapshot, ALoadTakesARunBackInTime) {
  Simulation sim({.threads = 2, .engine = Engine::emulated, .optimism = Optimism::plain});
  inventory::build(sim);
  const std::uint64_t early = sim.run_until(10).committed_events;
  const std::string snapshot = saved(sim);
  sim.run_until(50);
  const std::uint64_t digest = sim.digest();
  load(sim, snapshot);
  EXPECT_EQ(sim.now(), 10);
  EXPECT_EQ(sim.run_until(50).loaded_events, early);
  EXPECT_EQ(sim.digest(), digest);
}

TEST(Snapshot, AnyTornOrAlteredByteIsRefusedAndChangesNothing) {
  const std::string sound = inventory_at(0);
  Simulation sim({.threads = 1});
  inventory::build(sim);
  for (std::size_t i = 0; i < sound.size(); ++i) {
    std::string altered = sound;
    altered[i] = static_cast<char>(altered[i] ^ 1 << i % 8);
    ASSERT_TRUE(refuses<SnapshotError>([&] { load(sim, altered); }, {"altered"})) << i;
    ASSERT_TRUE(refuses<SnapshotError>([&] { load(sim, sound.substr(0, i)); }, {"cut short"})) << i;
  }
  sim.run_until(5);
  expect_unbroken_inventory(saved(sim));
}

TEST(Snapshot, OneOfAnotherModelOrSeedIsRefused) {
  const std::string snapshot = inventory_at(1);
  Simulation larger({.threads = 1});
  inventory::build(larger, 3);
  EXPECT_TRUE(refuses<SnapshotError>([&] { load(larger, snapshot); }, {"2 LPs, and this model 3"}));
  Simulation reseeded({.threads = 1, .seed = 2});
  inventory::build(reseeded);
  EXPECT_TRUE(refuses<SnapshotError>([&] { load(reseeded, snapshot); }, {"its seed is 1"}));
  Simulation other({.threads = 1});
  other.add<inventory::Nothing>(2);
  EXPECT_TRUE(refuses<SnapshotError>([&] { load(other, snapshot); }, {"Shop", "Nothing"}));
}

template <Changed Own>
struct Post {
  int value;
};

template <Changed Own>
class Safe {
 public:
  template <class Archive>
  void serialize(Archive& archive) {
    archive(value_);
  }

 private:
  int value_ = 0;
};

template <Changed Own>
struct Office {
  void start(Context& ctx) const { ctx.send(ctx.self(*this), 1.0, Post<Own>{}); }
  void handle(Context& ctx, const Post<Own>& /*post*/) const { ctx.emit(1); }

  int value = 0;
  Safe<Own> safe{};
};

template <Changed Own>
void load_into_namesake() {
  Simulation before({.threads = 1});
  before.add(Office<Own>{});
  Simulation after({.threads = 1});
  add_namesake(after, Own);
  load(after, saved(before));
}

TEST(Snapshot, OneOfAChangedTypeIsRefusedByItsName) {
  EXPECT_TRUE(refuses<SnapshotError>(load_into_namesake<Changed::member>, {"Office", "changed"}));
  EXPECT_TRUE(refuses<SnapshotError>(load_into_namesake<Changed::field>, {"Safe", "changed"}));
  EXPECT_TRUE(refuses<SnapshotError>(load_into_namesake<Changed::message>, {"Post", "changed"}));
}

TEST(Snapshot, TypesOfOneNameInTwoFilesKeepTheirOwnHandlers) {
  Simulation sim({.threads = 1});
  sim.add(Office<Changed::nothing>{});
  add_namesake(sim, Changed::nothing);
  std::vector<int> heard;
  sim.on_output<int>([&](int which) { heard.push_back(which); });
  load(sim, saved(sim));
  sim.run();
  EXPECT_EQ(heard, (std::vector{1, 2}));
}

TEST(Snapshot, ATypeKeepsItsNameWhateverTheCompilerCallsItsLambda) {
  const auto first = [](Simulation& sim) {
    struct Local {
      int value = 1;
    };
    sim.add(Local{});
  };
  const auto second = [](Simulation& sim) {
    struct Local {
      int value = 2;
    };
    return sim.add(Local{});
  };
  Simulation before({.threads = 1});
  first(before);
  Simulation after({.threads = 1});
  const auto lp = second(after);
  load(after, saved(before));
  EXPECT_EQ(after[lp].value, 1);
}

template <class T>
struct Holder {
  T held;
};

template <class T>
testing::AssertionResult cannot_save(T value, std::initializer_list<std::string_view> words) {
  Simulation sim({.threads = 1});
  sim.add(Holder<T>{std::move(value)});
  return refuses<SnapshotError>([&] { saved(sim); }, words);
}

class Secretive {
  [[maybe_unused]] int value_ = 0;
};
struct Narrow {
  unsigned bits : 3;
};
struct Heir : inventory::Purse {
  int more = 0;
};

TEST(Snapshot, WhatCannotBeSavedIsNamed) {
  const inventory::Item item{};
  EXPECT_TRUE(cannot_save(&item, {"LP 0", "Item const*", "Holder", "share"}));
  EXPECT_TRUE(cannot_save(std::make_shared<const int>(), {"shared_ptr<int const>"}));
  EXPECT_TRUE(cannot_save(std::vector<Secretive>(1), {"Secretive", "serialize"}));
  EXPECT_TRUE(cannot_save(Narrow{}, {"Narrow", "bit-field"}));
  EXPECT_TRUE(cannot_save(Heir{}, {"Heir", "base class"}));
}

/// Uses what cereal's convention offers beside a plain call.
class Formal : public inventory::Purse {
 public:
  void fill() {
    add(4);
    named_ = 5;
    raw_[1] = 6;
    loads_ = -1;
  }
  [[nodiscard]] bool is_loaded_copy_of(const Formal& other) const {
    return Purse::operator==(other) && named_ == 5 && raw_[1] == 6 && loads_ == 1;
  }

 private:
  friend class cereal::access;
  template <class Archive>
  void serialize(Archive& archive, std::uint32_t /*version*/) {
    archive(cereal::base_class<Purse>(this), CEREAL_NVP(named_));
    archive& cereal::binary_data(raw_.data(), raw_.size());
    if constexpr (Archive::is_loading::value) ++loads_;
  }

  int named_ = 0;
  std::array<char, 2> raw_{};
  int loads_ = 0;
};

TEST(Snapshot, ASerializeFunctionMayUseCerealsHelpers) {
  Simulation before({.threads = 1});
  const auto lp = before.add(Formal{});
  before[lp].fill();
  Simulation after({.threads = 1});
  after.add(Formal{});
  load(after, saved(before));
  EXPECT_TRUE(after[lp].is_loaded_copy_of(before[lp]));
}

TEST(SnapshotFile, AFullDiskLeavesTheLastGoodOneAndNoLitter) {
  const Folder folder;
  const std::string path = folder.path() + "/run.snap";
  Simulation sim({.threads = 1});
  inventory::build(sim);
  sim.run_until(1);
  save_snapshot(sim, path);
  sim.run_until(60);

  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit tight{std::filesystem::file_size(path), before.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  const auto refusal =
      refuses<SnapshotError>([&] { save_snapshot(sim, path); }, {"run.snap", "File too large"});
  setrlimit(RLIMIT_FSIZE, &before);
  EXPECT_TRUE(refusal);

  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
  load_snapshot(sim, path);
  EXPECT_EQ(sim.now(), 1);
  EXPECT_TRUE(refuses<SnapshotError>([&] { save_snapshot(sim, folder.path()); }, {"ordinary"}));
}

}  // namespace
}  // namespace tidewarp::test
