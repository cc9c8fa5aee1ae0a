#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <vector>

#include "tidewarp/types.hpp"

namespace tidewarp {

namespace detail {
class Wire;
}

/// The processes that run one simulation together. `tidewarp::mpi::ranks` gives them.
using Ranks = std::shared_ptr<detail::Wire>;

enum class Engine {
  automatic,   ///< Sequential for one thread, else optimistic.
  sequential,  ///< One global order, with no saving, GVT or history.
  optimistic,  ///< Time Warp on real threads.
  emulated,    ///< The optimistic workers, stepped by one thread under a virtual clock.
};

enum class Partition {
  automatic,    ///< By the hints in `Placement` at first, and then by measured load and traffic.
  block,        ///< Runs of consecutive ids of equal length.
  round_robin,  ///< LP i is on worker i modulo the workers.
};

enum class Cancellation {
  aggressive,  ///< A rollback sends its anti-messages at once.
  lazy,        ///< It waits to see whether the same messages are sent again.
};

enum class Optimism {
  automatic,  ///< The kernel keeps history, uses workers and moves LPs only where that pays.
  plain,      ///< Textbook Time Warp on all the workers, with a partition that never changes.
};

/// The emulated engine's virtual clock. Costs are in nanoseconds.
struct Emulation {
  std::uint64_t seed = 1;   ///< Of the jitter. The same seed gives the same rollbacks.
  double event_ns = 100;    ///< To execute, save and commit one event.
  double message_ns = 20;   ///< To send or to receive one message between workers.
  double rollback_ns = 50;  ///< To undo one event.
  double step_ns = 400;     ///< To poll the inbox and report to GVT, once in a batch of events.
  double latency_ns = 200;  ///< For a cache line to get to another core of the socket.
  double jitter = 0.1;  ///< Each step and latency is stretched by up to this multiple of itself.
  double bare_event_ns = 0;    ///< To execute one event with no history. 0 stands for `event_ns`.
  double window_event_ns = 0;  ///< The same in a window. 0 stands for `bare_event_ns`.
  double notice_ns = 100;      ///< To tell a worker of its new messages, or to learn of one's own.
  double output_ns = 50;       ///< For the calling thread to merge one record and call its sinks.
  double stall_ns = 0;         ///< For which the system takes a core away, at random times.
  double stall_gap_ns = 1e8;   ///< The mean time between two stalls of one core.
  double socket_factor = 2;    ///< On the latency, and the cost of messages, between sockets.
  unsigned socket_cores = 64;
  /// By LP: how much longer than the costs above its events take; negative for shorter.
  std::vector<float> extra_ns{};
  /// Of `Options::threads` workers each. Messages between them travel as bytes.
  unsigned ranks = 1;
  double rank_latency_ns = 2000;  ///< For a send, or a collective, between ranks.
};

/// Only `seed` changes a model's results; the two limits and `check` can make a run fail.
struct Options {
  /// Workers. 0 stands for the cores this process may use, within its container's quota.
  unsigned threads = 0;
  std::uint64_t seed = 1;
  Engine engine = Engine::automatic;
  Partition partition = Partition::automatic;
  /// If set, it takes the place of `partition`: the worker, below `workers`, that hosts `lp`.
  std::function<unsigned(LpId lp, unsigned workers)> partition_map{};
  /// Bytes for history and speculative events, over all workers. 0 stands for 64 MiB a worker, and
  /// at most a quarter of the memory that the process may use.
  std::size_t max_memory = 0;
  /// Events between copies of a state. 0 chooses from measured cost.
  unsigned checkpoint_interval = 0;
  Cancellation cancellation = Cancellation::aggressive;
  /// The longest chain of events that cause one another at one time. At most 16,000,000.
  std::uint32_t zero_delay_limit = 10'000'000;
  /// Runs on the sequential engine, and each event twice, to find state kept outside an LP.
  bool check = false;
  /// Collects `Simulation::diagnosis`.
  bool diagnose = false;
  /// Binds each worker to one of the processors that the calling thread may use: whole cores first,
  /// and none that another pinned run has while there are others.
  bool pin_threads = false;
  Emulation emulation{};
  Optimism optimism = Optimism::automatic;
  /// The most events sent with no delay that may wait at once. 0 stands for 2^24, and 8 for each
  /// LP.
  std::size_t zero_delay_backlog = 0;
  /// If set, each rank runs a share of the LPs on `threads` workers. All must make the same calls.
  Ranks ranks{};
};

/// Hints about one LP. They change speed, never results.
struct Placement {
  static constexpr unsigned unbreakable = std::numeric_limits<unsigned>::max();

  /// Its share of the work, for the automatic partition.
  double weight = 1.0;
  /// How closely it is tied to the LP whose id is one less. The automatic partition cuts at the
  /// weakest bond near the point of balance, and never at an `unbreakable` one.
  unsigned bond = 0;
  /// It waits for the other LPs to pass an event's time. For an LP that many send to and that
  /// seldom answers, such as a counter, which would otherwise do little but roll back. It is no
  /// promise that nothing is undone.
  bool cautious = false;
};

}  // namespace tidewarp
