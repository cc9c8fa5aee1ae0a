#pragma once

#include <sched.h>

#include <array>
#include <cstring>
#include <set>

namespace tidewarp::detail {

/// A set of processors that a thread may use. Binding is only for speed, so a refusal by the system
/// is ignored.
class Affinity {
 public:
  static Affinity of_this_thread() {
    Affinity own;
    sched_getaffinity(0, sizeof own.mask_, own.mask_.data());
    return own;
  }
  static Affinity only(unsigned processor) {
    Affinity one;
    CPU_SET_S(processor, sizeof one.mask_, one.mask_.data());
    return one;
  }

  void bind_this_thread() const { sched_setaffinity(0, sizeof mask_, mask_.data()); }

  [[nodiscard]] unsigned size() const {
    return static_cast<unsigned>(CPU_COUNT_S(sizeof mask_, mask_.data()));
  }
  [[nodiscard]] std::set<unsigned> processors() const {
    std::set<unsigned> ids;
    for (unsigned id = 0, count = size(); ids.size() < count; ++id) {
      if (CPU_ISSET_S(id, sizeof mask_, mask_.data())) ids.insert(id);
    }
    return ids;
  }
  bool operator==(const Affinity& other) const {
    return CPU_EQUAL_S(sizeof mask_, mask_.data(), other.mask_.data());
  }

 private:
  std::array<cpu_set_t, 8> mask_{};  // Linux has at most 8,192 processors.
};

}  // namespace tidewarp::detail
