#pragma once

#include <string>

namespace tidewarp::program {

/// The processes of an MPI job. MPI lives in a module that is loaded only under `mpirun`, so no
/// other run loads its libraries. One thread at a time may call.
class Ranks {
 public:
  struct Message {
    int from = 0;
    std::string text;
  };

  Ranks() = default;
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  virtual ~Ranks() = default;

  [[nodiscard]] virtual int rank() const = 0;
  [[nodiscard]] virtual int size() const = 0;
  /// The name and version of the MPI.
  [[nodiscard]] virtual std::string library() const = 0;
  virtual void send(int to, const std::string& text) = 0;
  /// The next message from any rank. It sleeps while it waits, and leaves the cores to the runs.
  virtual Message receive() = 0;
};

}  // namespace tidewarp::program

/// The module's entry. It starts MPI, and deleting the result ends it. Null if MPI cannot be used
/// from more than one thread.
extern "C" tidewarp::program::Ranks* tidewarp_join_ranks();
