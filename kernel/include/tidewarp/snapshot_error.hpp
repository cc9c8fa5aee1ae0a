#pragma once

#include <stdexcept>

namespace tidewarp {

/// A type cannot be saved, or a snapshot cannot be written, read or used. `what()` gives the cause.
class SnapshotError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace tidewarp
