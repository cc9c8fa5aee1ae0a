#pragma once

#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <cstddef>
#include <vector>

namespace tidewarp::detail {

/// Puts workers on the processors that the thread which made it may use, and gives that thread its
/// own mask back at the end. This is only for speed, so a refusal by the system is ignored.
class Pinning {
 public:
  /// `first` is the processor of the first worker, which stays where it is unless it is for good.
  Pinning(bool for_good, int first) : for_good_(for_good) {
    if (pthread_getaffinity_np(pthread_self(), sizeof mask_, &mask_) != 0) return;
    for (std::size_t cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
      if (CPU_ISSET(cpu, &mask_)) cpus_.push_back(cpu);
    }
    if (!for_good) std::ranges::rotate(cpus_, std::ranges::find(cpus_, static_cast<std::size_t>(first)));
  }
  Pinning(const Pinning&) = delete;
  Pinning& operator=(const Pinning&) = delete;
  ~Pinning() {
    if (for_good_ && !cpus_.empty()) allow(mask_);
  }

  /// Unless it is for good, the system may move the thread on.
  void place_this_thread(unsigned worker) const {
    if (cpus_.empty()) return;
    cpu_set_t one{};
    CPU_SET(cpus_[worker % cpus_.size()], &one);
    allow(one);
    if (!for_good_) allow(mask_);
  }

 private:
  static void allow(const cpu_set_t& cpus) {
    pthread_setaffinity_np(pthread_self(), sizeof cpus, &cpus);
  }

  bool for_good_;
  cpu_set_t mask_{};
  std::vector<std::size_t> cpus_;
};

}  // namespace tidewarp::detail
