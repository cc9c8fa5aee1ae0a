#pragma once

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace tidewarp::detail {

/// One rank's link to all the others: MPI, or the emulator's stand-in for it. Nothing in it blocks,
/// and only the thread that calls `run_until` uses it.
class Wire {
 public:
  Wire(unsigned own_rank, unsigned all_ranks) : rank(own_rank), ranks(all_ranks) {}
  Wire(const Wire&) = delete;
  Wire& operator=(const Wire&) = delete;
  virtual ~Wire() = default;

  /// Takes the bytes, and leaves an empty string. One sender's arrive in order.
  virtual void send(unsigned to, std::string& bytes) = 0;
  /// Of the sends that are still under way.
  virtual std::size_t unsent_bytes() = 0;
  /// Gives the sender, if something has arrived.
  virtual std::optional<unsigned> receive(std::string& bytes) = 0;

  /// All ranks begin the same gathers, one at a time. One may overtake sends.
  virtual void begin_gather(std::string_view own) = 0;
  /// True once it is complete. `all` then has each rank's bytes.
  virtual bool end_gather(std::vector<std::string>& all) = 0;

  /// Ends every rank's process, if they are processes.
  virtual void abort(const std::string& why) = 0;

  const unsigned rank;
  const unsigned ranks;
  /// The ranks on this machine.
  unsigned neighbours = 1;
  /// Ranks with different ones run different programs.
  std::string program;
  /// Set once the ranks have found that they are out of step. They cannot meet again.
  std::string parting;
};

/// The ranks have built different models, or are doing different things.
class RanksDiffer : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// Stands for an exception that was thrown on another rank.
class RemoteError : public std::runtime_error {
 public:
  RemoteError(const std::string& text, std::size_t its_type)
      : std::runtime_error(text), type(its_type) {}

  std::size_t type;  ///< The `hash_code` of the exception's.
};

/// Waits for all ranks, and gives each one's bytes. Throws `RanksDiffer` on all of them unless
/// all have come for the same `purpose`, which reads after "rank 2".
std::vector<std::string> meet(Wire& wire, std::string_view purpose, std::string_view own);

}  // namespace tidewarp::detail
