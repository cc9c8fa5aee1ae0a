#include "drivers/claims.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <thread>
#include <utility>

namespace tidewarp::detail {

Claims::Lock::Lock(const std::string& path)
    : descriptor_(open(path.c_str(), O_RDONLY | O_CLOEXEC)) {}

Claims::Lock::Lock(Lock&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}

Claims::Lock::~Lock() {
  if (descriptor_ >= 0) close(descriptor_);
}

bool Claims::Lock::take() const {
  return descriptor_ < 0 || flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

Claims::Claims(std::span<const Processor> allowed, unsigned workers, const std::string& folder) {
  // One chooses at a time, but none waits long for another that has been stopped.
  const Lock turn(folder);
  for (int tries = 0; tries < 200 && !turn.take(); ++tries) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  const auto path_of = [&](const Processor& each) {
    return folder + "/cpu" + std::to_string(each.id);
  };
  std::set<unsigned> taken;
  for (const Processor& each : allowed) {
    if (!Lock(path_of(each)).take()) taken.insert(each.id);
  }
  const std::vector<Processor> ranked = rank_processors(allowed, taken);
  for (unsigned worker = 0; worker < workers && !ranked.empty(); ++worker) {
    chosen_.push_back(ranked[worker % ranked.size()]);
    if (worker >= ranked.size()) continue;
    if (Lock lock(path_of(ranked[worker])); lock.take()) locks_.push_back(std::move(lock));
  }
}

}  // namespace tidewarp::detail
