#pragma once

#include <pthread.h>
#include <sched.h>

#include <cstddef>
#include <vector>

namespace tidewarp::detail {

/// Binds threads to the processors that the thread which made it may use, and gives that thread its
/// own mask back at the end. Binding is only for speed, so a refusal by the system is ignored.
class Pinning {
 public:
  explicit Pinning(bool wanted) {
    if (!wanted || pthread_getaffinity_np(pthread_self(), sizeof mask_, &mask_) != 0) return;
    for (std::size_t cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
      if (CPU_ISSET(cpu, &mask_)) cpus_.push_back(cpu);
    }
  }
  Pinning(const Pinning&) = delete;
  Pinning& operator=(const Pinning&) = delete;
  ~Pinning() {
    if (!cpus_.empty()) pthread_setaffinity_np(pthread_self(), sizeof mask_, &mask_);
  }

  void pin_this_thread(unsigned worker) const {
    if (cpus_.empty()) return;
    cpu_set_t one{};
    CPU_SET(cpus_[worker % cpus_.size()], &one);
    pthread_setaffinity_np(pthread_self(), sizeof one, &one);
  }

 private:
  cpu_set_t mask_{};
  std::vector<std::size_t> cpus_;
};

}  // namespace tidewarp::detail
