#pragma once

#include <functional>
#include <iosfwd>
#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "tidewarp/address.hpp"
#include "tidewarp/context.hpp"
#include "tidewarp/diagnosis.hpp"
#include "tidewarp/options.hpp"
#include "tidewarp/report.hpp"
#include "tidewarp/run_error.hpp"
#include "tidewarp/snapshot_error.hpp"

namespace tidewarp {

namespace detail {
class Backstage;
class Kernel;
class TraceScope;
}  // namespace detail

/// A set of LPs and the engine that runs them. An LP is any copyable object with
/// `handle(Context&, const Message&)` for each of its messages and, if it likes, `start(Context&)`.
///
/// Each event of a type with `static constexpr bool never_undone = true` runs exactly once, and the
/// type need not be copyable.
///
/// `run_until` and `next_time` first start the LPs that are new, in the order of their ids, at
/// `now()`; none can be placed after its start. During a run, callbacks and other threads may only
/// call `interrupt`, and callbacks `options`, `size` and `name_of` too. Misuse throws
/// `std::logic_error`, or `std::invalid_argument` or `std::out_of_range`, which derive from it.
class Simulation {
 public:
  explicit Simulation(Options options = {});
  Simulation(Simulation&& other) noexcept;
  Simulation& operator=(Simulation&& other) noexcept;
  ~Simulation();

  // Building.

  /// Adds `count` LPs, each made as `T(arguments...)`, before or between runs.
  template <class T, class... Arguments>
  Group<T> add(std::size_t count, const Arguments&... arguments) {
    auto make = [&](void* memory) { ::new (memory) T(arguments...); };
    return Group<T>(add_lps(type_of<T>(), count, std::ref(make)), count);
  }

  /// Adds one LP with this state.
  template <int&... Deduced, class T>
  Address<T> add(T state) {
    auto make = [&](void* memory) { ::new (memory) T(std::move(state)); };
    return Group<T>(add_lps(type_of<T>(), 1, std::ref(make)), 1)[0];
  }

  /// Adds `count` LPs, each with the state `make(group, position)`. Over ranks, only the rank that
  /// runs one of them makes it and can read it; see `collect`.
  template <class T, class Make>
  Group<T> add_each(std::size_t count, Make make) {
    const Group<T> group(size(), count);
    auto make_one = [&](void* memory, std::size_t position) {
      ::new (memory) T(make(group, position));
    };
    spread_lps(type_of<T>(), count, std::ref(make_one));
    return group;
  }

  /// Keeps read-only data for as long as the simulation lives, for states to point to.
  template <class T>
  const T* share(T value) {
    auto owner = std::make_shared<const T>(std::move(value));
    keep(owner, sizeof(T), &detail::form<T>);
    return owner.get();
  }

  /// Names LPs for errors and reports. The default is the name of their type.
  void name(LpRange lps, std::string text);
  /// `namer` is given an LP's position in `lps`, and only when its name is needed.
  void name(LpRange lps, std::function<std::string(std::size_t position)> namer);
  void place(LpRange lps, const Placement& placement);

  // Running.

  /// Calls `sink(time, lp, record)` or `sink(record)` for each `Record` emitted by a committed
  /// event: in global order, while the run goes on, on the thread that called `run_until`. If it
  /// throws, the run ends in a consistent state with that exception, and later records wait for the
  /// next run.
  template <class Record, class Sink>
  void on_output(Sink sink) {
    // Shared, since `std::function` would refuse a sink that can only be moved.
    auto call = std::make_shared<Sink>(std::move(sink));
    add_sink(typeid(Record), detail::box<Record>, [call](Time time, LpId lp, const void* record) {
      if constexpr (std::is_invocable_v<Sink&, Time, LpId, const Record&>) {
        (*call)(time, lp, *static_cast<const Record*>(record));
      } else {
        (*call)(*static_cast<const Record*>(record));
      }
    });
  }

  /// Calls `callback` about every `seconds` of real time, on the thread that called `run_until`.
  void on_progress(std::function<void(const Progress&)> callback, double seconds = 0.1);

  /// Runs the events with time < `end`. Throws `RunError` for a handler's exception. However it
  /// ends, all that was executed is committed, and a later call goes on from there.
  Report run_until(Time end);
  Report run() { return run_until(never); }

  /// Makes the current run, or else the next, return soon. Safe in any thread and in a signal
  /// handler.
  void interrupt() noexcept;

  /// Sends a message from the host, due at `time`, which is not before `now()`.
  template <class T, class Message>
  void inject(Address<T> to, Time time, Message&& message, Priority priority = {}) {
    inject(Recipient<std::decay_t<Message>>(to), time, std::forward<Message>(message), priority);
  }

  template <class Message>
  void inject(Recipient<Message> to, Time time, std::type_identity_t<Message> message,
              Priority priority = {}) {
    auto put = [&](void* payload) { detail::Payload<Message>::put(payload, std::move(message)); };
    inject_event(to.id_, to.handler_, time, priority, std::ref(put));
  }

  // Snapshots.

  /// Starts the LPs that are new, and writes all that a run needs to go on. Throws `SnapshotError`.
  /// Over ranks, only the first writes.
  void save(std::ostream& out);
  /// Takes the states, events and time of a snapshot in place of its own. It must have the same
  /// LPs, shared data and seed. `in` must be able to seek. Throws `SnapshotError`.
  void load(std::istream& in);

  // Reading.

  /// An LP's state. It never moves, and may be changed before and between runs.
  template <class T>
  T& operator[](Address<T> address) {
    return *static_cast<T*>(state(address.id(), detail::receiver<T>));
  }
  template <class T>
  const T& operator[](Address<T> address) const {
    return *static_cast<const T*>(state(address.id(), detail::receiver<T>));
  }

  /// `read(state)` for each of these LPs, on every rank, whichever holds the LP.
  template <class T, class Read>
  auto collect(Group<T> lps, Read read) const {
    using Value = std::decay_t<std::invoke_result_t<Read&, const T&>>;
    std::vector<std::pair<std::size_t, Value>> part;
    for (std::size_t i = 0; i < lps.size(); ++i) {
      if (answers_for(lps[i].id())) part.emplace_back(i, std::invoke(read, (*this)[lps[i]]));
    }
    std::vector<Value> all(lps.size());
    pool(detail::form<decltype(part)>(), &part, [&] {
      for (auto& [position, value] : part) all.at(position) = std::move(value);
    });
    return all;
  }

  /// The finite `end` that the last run reached; otherwise the time of the last event.
  [[nodiscard]] Time now() const;
  /// The time of the earliest pending event, or `never`.
  Time next_time();

  /// As given, with `threads` and `engine` resolved.
  [[nodiscard]] const Options& options() const;
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::string name_of(LpId lp) const;
  /// The worker that hosts an LP, once it has started.
  [[nodiscard]] unsigned worker_of(LpId lp) const;

  /// A hash of each LP's committed events, in order. No engine, partition or thread count changes
  /// it.
  [[nodiscard]] std::uint64_t digest() const;
  /// What the last `run_until` returned, or would have returned had it not thrown.
  [[nodiscard]] Report report() const;
  [[nodiscard]] Statistics statistics(LpId lp) const;
  [[nodiscard]] Diagnosis diagnosis() const;
  /// The most speed-up that `workers` could give, were all events equally costly and no worker a
  /// phase of the run ahead of another: the committed events over the longer of the critical path
  /// and the sum of each phase's busiest worker's events. Where LPs may move, it holds for any
  /// assignment in each phase. It needs a sequential run with `Options::diagnose`.
  [[nodiscard]] double speedup_bound(unsigned workers) const;

 private:
  friend class detail::Backstage;
  friend class detail::TraceScope;

  template <class T>
  static const detail::LpType& type_of() {
    static_assert(std::is_class_v<T>, "an LP must be a class; to add n of them, call add<Lp>(n)");
    static_assert(alignof(T) <= 64, "an LP may be aligned to at most 64 bytes");
    return detail::lp_type<T>;
  }

  using Maker = std::function<void(void* memory)>;

  std::size_t add_lps(const detail::LpType& type, std::size_t count, const Maker& make);
  void spread_lps(const detail::LpType& type, std::size_t count,
                  const std::function<void(void* memory, std::size_t position)>& make);
  void keep(std::shared_ptr<const void> owner, std::size_t bytes, detail::FormOf form);
  void add_sink(const std::type_info& type, const detail::Box& box,
                std::function<void(Time, LpId, const void*)> sink);
  /// Whether this rank is the one that reads it for all.
  [[nodiscard]] bool answers_for(LpId lp) const;
  /// Calls `take` with each rank's `part` in turn in its place.
  void pool(const detail::Form& form, void* part, const std::function<void()>& take) const;
  void inject_event(LpId target, const detail::Handler* handler, Time time, Priority priority,
                    const Maker& put);
  [[nodiscard]] void* state(LpId lp, const detail::Receiver& type) const;

  std::unique_ptr<detail::Kernel> kernel_;
};

}  // namespace tidewarp
