#pragma once

#include <string>

namespace tidewarp::detail {
class Wire;
}

// MPI lives in a module that is loaded only under `mpirun`, so no other run loads its libraries.

namespace tidewarp::program {

/// The processes of an MPI job. One thread at a time may call.
class SweepRanks {
 public:
  struct Message {
    int from = 0;
    std::string text;
  };

  SweepRanks() = default;
  SweepRanks(const SweepRanks&) = delete;
  SweepRanks& operator=(const SweepRanks&) = delete;
  virtual ~SweepRanks() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  /// The name and version of the MPI.
  [[nodiscard]] virtual std::string library() const = 0;
  virtual void send(int to, const std::string& text) = 0;
  /// The next message from any rank. It sleeps while it waits, and leaves the cores to the runs.
  virtual Message receive() = 0;
};

/// The same, for ranks that run one model. Only the thread that started MPI may call.
class JobRanks : public SweepRanks {
 public:
  virtual detail::Wire& wire() = 0;
};

}  // namespace tidewarp::program

// The module's entries. Each starts MPI, and deleting the result ends it. Null if MPI lacks the
// support for threads that is needed.
extern "C" tidewarp::program::SweepRanks* tidewarp_join_ranks();
extern "C" tidewarp::program::JobRanks* tidewarp_join_job();
