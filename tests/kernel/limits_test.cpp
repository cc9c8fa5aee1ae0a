#include "support/limits.hpp"

#include <gtest/gtest.h>

#include "tests/folder.hpp"
#include "tests/kernel/toys.hpp"
#include "tests/refusal.hpp"

namespace tidewarp::test {
namespace {

/// The kernel reads its control groups from a folder that the test fills.
class ControlGroups : public testing::Test {
 protected:
  ControlGroups() { detail::root_for_tests = root_.path(); }
  ~ControlGroups() override { detail::root_for_tests.clear(); }

  void join_version_2(const std::string& group) {
    root_.write("proc/self/cgroup", "0::" + group);
    root_.write("proc/self/mountinfo",
                "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
                "30 22 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw,nsdelegate");
  }
  void set(const std::string& file, const std::string& text) {
    root_.write("sys/fs/cgroup/" + file, text);
  }
  static std::pair<double, double> limits() {
    const detail::GroupLimits found = detail::read_group_limits();
    return {found.cores, found.bytes};
  }

  Folder root_;
};

TEST_F(ControlGroups, SetNoLimitIfTheyAreMissingUnlimitedOrUnreadable) {
  EXPECT_EQ(limits(), std::pair(never, never));
  join_version_2("/a/b");
  set("a/cpu.max", "max 100000");
  set("a/memory.max", "max");
  set("a/b/cpu.max", "");
  set("a/b/memory.max", "plenty");
  EXPECT_EQ(limits(), std::pair(never, never));
}

TEST_F(ControlGroups, OfVersion2GiveTheLeastOfAllThatEncloseTheProcess) {
  join_version_2("/slurm/job 7/step:0");
  set("slurm/cpu.max", "6400000 100000");
  set("slurm/job 7/cpu.max", "200000 50000");
  set("slurm/job 7/step:0/cpu.max", "800000 100000");
  set("slurm/memory.max", "1000000");
  set("slurm/job 7/step:0/memory.max", "5000000");
  set("slurm/job 8/cpu.max", "100000 100000");
  EXPECT_EQ(limits(), std::pair(4.0, 1e6));
}

TEST_F(ControlGroups, OfAContainerLieAtTheTopOfItsMount) {
  set("cpu.max", "250000 100000");
  for (const std::string group : {"/", "/../../elsewhere"}) {
    join_version_2(group);
    EXPECT_EQ(limits().first, 2.5) << group;
  }
}

TEST_F(ControlGroups, OfVersion1AreFoundByControllerBelowTheRootOfTheirMount) {
  root_.write("proc/self/cgroup",
              "5:cpuset:/other\n4:cpu,cpuacct:/docker/c1/job/task\n3:memory:/docker/c1/job\n0::/");
  root_.write("proc/self/mountinfo",
              "31 30 0:27 /docker/c1 /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n"
              "32 30 0:28 / /sys/fs/cgroup/my\\040memory ro master:9 - cgroup cgroup rw,memory\n"
              "33 30 0:29 / /sys/fs/cgroup/cpuset ro - cgroup cgroup rw,cpuset");
  set("cpu,cpuacct/job/task/cpu.cfs_quota_us", "-1");
  set("cpu,cpuacct/job/cpu.cfs_quota_us", "30000");
  set("cpu,cpuacct/job/cpu.cfs_period_us", "10000");
  set("my memory/docker/c1/job/memory.limit_in_bytes", "9223372036854771712");
  set("my memory/docker/memory.limit_in_bytes", "2000000");
  EXPECT_EQ(limits(), std::pair(3.0, 2e6));
}

TEST(Quota, GivesWholeCoresAndAtLeastOne) {
  EXPECT_EQ(detail::GroupLimits{.cores = 4}.cores_of(128), 4U);
  EXPECT_EQ(detail::GroupLimits{.cores = 2.9}.cores_of(128), 2U);
  EXPECT_EQ(detail::GroupLimits{.cores = 0.2}.cores_of(128), 1U);
  EXPECT_EQ(detail::GroupLimits{.cores = 64}.cores_of(8), 8U);
}

TEST_F(ControlGroups, SetTheDefaultThreadsAndTheWorkersInUse) {
  join_version_2("/");
  set("cpu.max", "150000 100000");
  EXPECT_EQ(Simulation().options().threads, 1U);
  Simulation sim({.threads = 4, .partition = Partition::block});
  add_hoppers(sim, 256);
  EXPECT_DOUBLE_EQ(sim.run_until(100).workers_in_use, 1);
}

TEST_F(ControlGroups, BoundTheLpsOverAllThatAreAdded) {
  join_version_2("/");
  set("memory.max", std::to_string(16 << 20));
  Simulation sim({.threads = 1});
  sim.add<Hopper>(50'000);
  EXPECT_TRUE(refuses<std::length_error>([&] { sim.add<Hopper>(50'000); },
                                         {"100000 LPs need", "container or job is limited to 16"}));
  EXPECT_EQ(sim.size(), 50'000U);
}

TEST_F(ControlGroups, BoundTheDefaultBudgetToAQuarterOfTheirMemory) {
  join_version_2("/");
  set("memory.max", "16000");
  Simulation sim({.threads = 2, .optimism = Optimism::plain});
  add_hoppers(sim, 256);
  // Each worker may pass its share by one event.
  EXPECT_LT(sim.run_until(10).peak_history_bytes, 4000U + 2 * 500);
}

}  // namespace
}  // namespace tidewarp::test
