#include "support/limits.hpp"

#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <sstream>
#include <vector>

#include "support/affinity.hpp"

namespace tidewarp::detail {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// `max`, -1 and a missing file all mean no limit.
double limit_in(const std::string& path, int word_number = 0) {
  std::ifstream file(path);
  std::string word;
  for (int i = 0; i <= word_number; ++i) {
    if (!(file >> word)) return unlimited;
  }
  double value = 0;
  std::from_chars(word.data(), word.data() + word.size(), value);
  return value > 0 ? value : unlimited;
}

bool lists(const std::string& commas, const std::string& name) {
  return (',' + commas + ',').find(',' + name + ',') != std::string::npos;
}

/// mountinfo writes a blank as \040.
std::string unescaped(std::string text) {
  for (std::size_t at = 0; at + 3 < text.size(); ++at) {
    if (text[at] != '\\') continue;
    unsigned code = 0;
    std::from_chars(&text[at + 1], &text[at + 1] + 3, code, 8);
    text.replace(at, 4, 1, static_cast<char>(code));
  }
  return text;
}

struct Mount {
  std::string group;  // That lies at its top.
  std::string folder;
  std::string controllers;  // Empty for version 2.
};

std::vector<Mount> group_mounts() {
  std::vector<Mount> mounts;
  std::ifstream file(root_for_tests + "/proc/self/mountinfo");
  for (std::string line; std::getline(file, line);) {
    const std::size_t dash = line.find(" - cgroup");
    if (dash == std::string::npos) continue;
    std::string other;
    std::string type;
    Mount mount;
    std::istringstream(line) >> other >> other >> other >> mount.group >> mount.folder;
    std::istringstream(line.substr(dash + 3)) >> type >> other >> mount.controllers;
    mounts.push_back({unescaped(mount.group), root_for_tests + unescaped(mount.folder),
                      type == "cgroup2" ? "" : mount.controllers});
  }
  return mounts;
}

/// A host may have thousands of mounts, and those of its groups stay.
std::vector<Mount> known_group_mounts() {
  if (!root_for_tests.empty()) return group_mounts();
  static const auto* const mounts = new std::vector<Mount>(group_mounts());  // Outlasts statics.
  return *mounts;
}

void read_folder(const std::string& folder, const std::string& controllers, GroupLimits& limits) {
  const auto allow_cores = [&](double quota, const char* period_file, int word_number) {
    if (quota == unlimited) return;
    const double period = limit_in(folder + period_file, word_number);
    limits.cores = std::min(limits.cores, quota / (period == unlimited ? 100'000 : period));
  };
  const auto allow_bytes = [&](const char* file) {
    limits.bytes = std::min(limits.bytes, limit_in(folder + file));
  };
  if (controllers.empty()) {
    allow_cores(limit_in(folder + "/cpu.max"), "/cpu.max", 1);
    allow_bytes("/memory.max");
  }
  if (lists(controllers, "cpu")) {
    allow_cores(limit_in(folder + "/cpu.cfs_quota_us"), "/cpu.cfs_period_us", 0);
  }
  if (lists(controllers, "memory")) allow_bytes("/memory.limit_in_bytes");
}

/// From the group up to the top of the mount. If the mount does not show the group, it is a
/// container's own, and its top is the group.
void read_upwards(const Mount& mount, const std::string& group, GroupLimits& limits) {
  const std::string top = mount.group == "/" ? "" : mount.group;
  const bool is_shown = (group + '/').starts_with(top + '/') && !group.starts_with("/..");
  std::string below = is_shown && group != "/" ? group.substr(top.size()) : "";
  for (; !below.empty(); below.resize(below.rfind('/'))) {
    read_folder(mount.folder + below, mount.controllers, limits);
  }
  read_folder(mount.folder, mount.controllers, limits);
}

}  // namespace

GroupLimits read_group_limits() {
  GroupLimits limits;
  const std::vector<Mount> mounts = known_group_mounts();
  std::ifstream file(root_for_tests + "/proc/self/cgroup");
  // Each line is number:controllers:group.
  for (std::string number, controllers, group; std::getline(file, number, ':') &&
                                               std::getline(file, controllers, ':') &&
                                               std::getline(file, group);) {
    for (const Mount& mount : mounts) {
      const bool matches =
          controllers.empty() ? mount.controllers.empty() : lists(mount.controllers, controllers);
      if (matches) read_upwards(mount, group, limits);
    }
  }
  return limits;
}

unsigned GroupLimits::cores_of(unsigned processors) const {
  return static_cast<unsigned>(std::max(1.0, std::min<double>(processors, cores)));
}

unsigned usable_cores() { return read_group_limits().cores_of(Affinity::of_this_thread().size()); }

double machine_memory() {
  const auto pages = static_cast<double>(sysconf(_SC_PHYS_PAGES));
  return pages > 0 ? pages * static_cast<double>(sysconf(_SC_PAGESIZE)) : unlimited;
}

}  // namespace tidewarp::detail
