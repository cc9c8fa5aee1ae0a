#include "support/memory_nodes.hpp"

#include <linux/mempolicy.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <fstream>
#include <string>
#include <vector>

namespace tidewarp::detail {

bool has_memory_nodes() {
  static const bool several = [] {
    std::string nodes;  // As in "0-3,6".
    std::ifstream("/sys/devices/system/node/online") >> nodes;
    return nodes.find_first_of(",-") != std::string::npos;
  }();
  if (!several) return false;
  int policy = MPOL_DEFAULT;
  syscall(SYS_get_mempolicy, &policy, nullptr, 0, nullptr, 0);
  return policy == MPOL_DEFAULT || policy == MPOL_LOCAL;
}

unsigned this_memory_node() {
  unsigned node = 0;
  syscall(SYS_getcpu, nullptr, &node, nullptr);
  return node;
}

bool move_to_this_node(std::uintptr_t begin, std::uintptr_t end) {
  const auto page = static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE));
  std::vector<std::uintptr_t> pages;
  for (std::uintptr_t at = begin / page * page; at < end; at += page) pages.push_back(at);
  const std::vector<int> nodes(pages.size(), static_cast<int>(this_memory_node()));
  std::vector<int> results(pages.size());
  return syscall(SYS_move_pages, 0, pages.size(), pages.data(), nodes.data(), results.data(),
                 MPOL_MF_MOVE) >= 0;
}

}  // namespace tidewarp::detail
