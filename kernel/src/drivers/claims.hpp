#pragma once

#include <span>
#include <string>
#include <vector>

#include "drivers/topology.hpp"

namespace tidewarp::detail {

/// Processors that one simulation has chosen for its workers, and that others on the machine
/// therefore avoid. A claim is an advisory lock on the processor's folder in sysfs: any user can
/// take one, it writes nothing, and it ends with its process.
class Claims {
 public:
  /// `folder` has one folder cpuN for each processor. If there are none, nothing is avoided.
  Claims(std::span<const Processor> allowed, unsigned workers,
         const std::string& folder = "/sys/devices/system/cpu");

  /// One for each worker, the best first. They repeat if there are too few.
  [[nodiscard]] const std::vector<Processor>& processors() const { return chosen_; }

 private:
  class Lock {
   public:
    explicit Lock(const std::string& path);
    Lock(Lock&& other) noexcept;
    Lock& operator=(Lock&&) = delete;
    ~Lock();

    /// False only if another holds it.
    [[nodiscard]] bool take() const;

   private:
    int descriptor_;
  };

  std::vector<Processor> chosen_;
  std::vector<Lock> locks_;
};

}  // namespace tidewarp::detail
