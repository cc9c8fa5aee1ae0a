#pragma once

#include <cstdint>

#include "models/interface.hpp"

namespace tidewarp::models {

/// The `work_ns` parameter: processor time burnt in each event. It is a counted loop, timed once in
/// a process, so a thread that is preempted does not get through it any sooner.
class Work {
 public:
  Work() = default;
  explicit Work(const Settings& settings);

  static Parameter parameter();

  void burn() const {
    if (turns_ != 0) spin(turns_);
  }

  bool operator==(const Work&) const = default;

  /// Each process times its own.
  template <class Archive>
  void serialize(Archive& /*archive*/) {}

 private:
  static void spin(std::uint64_t turns);

  std::uint64_t turns_ = 0;
};

}  // namespace tidewarp::models
