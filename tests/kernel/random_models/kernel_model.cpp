#include "tests/kernel/random_models/kernel_model.hpp"

#include <span>
#include <sstream>
#include <string>
#include <tuple>
#include <utility>

#include "tests/kernel/random_models/memories.hpp"
#include "tests/kernel/random_models/messages.hpp"
#include "tidewarp/detail/wire.hpp"

namespace tidewarp::test {

/// What the LPs share, and the host's untyped way to each.
struct Cast {
  struct Member {
    std::tuple<Recipient<SmallMessage>, Recipient<TwinMessage>, Recipient<FullMessage>,
               Recipient<EmptyMessage>, Recipient<BulkyMessage>, Recipient<HeapMessage>,
               Recipient<MoveOnlyMessage>>
        recipients;
    void (*change)(Simulation&, LpId, std::uint64_t);
    std::uint64_t (*fingerprint)(const Simulation&, LpId);
  };

  template <class Message>
  [[nodiscard]] Recipient<Message> recipient(std::uint32_t lp) const {
    return std::get<Recipient<Message>>(members[lp].recipients);
  }

  const Script* script;
  Census* census;
  std::vector<Member> members{};
};

namespace {

/// The part of a handler's world that does not depend on the LP's type.
class KernelWorld : public World {
 public:
  KernelWorld(Context& ctx, const Cast& cast, std::span<Timer> timers)
      : ctx_(ctx), cast_(cast), timers_(timers) {}

  [[nodiscard]] Time now() const final { return ctx_.now(); }
  [[nodiscard]] std::uint32_t id() const final { return static_cast<std::uint32_t>(ctx_.id()); }
  [[nodiscard]] std::uint32_t lps() const final {
    return static_cast<std::uint32_t>(cast_.members.size());
  }
  Random& random() final { return ctx_.random(); }

  void send(std::uint32_t target, Time delay, const Note& note, Priority priority) final {
    with_message(note, cast_.census, [&]<class Message>(Message message) {
      const Recipient<Message> to = cast_.recipient<Message>(target);
      note.is_sent_at() ? ctx_.send_at(to, now() + delay, std::move(message), priority)
                        : ctx_.send(to, delay, std::move(message), priority);
    });
  }
  void cancel(std::size_t slot) final { ctx_.cancel(timers_[slot]); }
  void copy_timer(std::size_t from, std::size_t to) final { timers_[to] = timers_[from]; }
  [[nodiscard]] Time due(std::size_t slot) const final { return timers_[slot].time(); }

  /// Two types of record, since their order must hold across sinks.
  void emit(std::uint64_t value) final {
    if (value % 4 == 0) {
      ctx_.emit(std::to_string(value));
    } else {
      ctx_.emit(value);
    }
  }
  void stop() final { ctx_.stop(); }

 protected:
  ~KernelWorld() = default;

  Context& ctx_;
  const Cast& cast_;
  std::span<Timer> timers_;
};

template <class Lp>
class TypedWorld final : public KernelWorld {
 public:
  TypedWorld(Context& ctx, Lp& lp) : KernelWorld(ctx, *lp.cast, lp.timers()), lp_(lp) {}

  std::uint64_t absorb(std::uint64_t value) override { return lp_.memory.absorb(value); }

  void schedule(std::size_t slot, Time delay, const Note& note, Priority priority) override {
    with_message(note, cast_.census, [&](auto message) {
      timers_[slot] = note.is_sent_at()
                          ? ctx_.schedule_at(lp_, now() + delay, std::move(message), priority)
                          : ctx_.schedule(lp_, delay, std::move(message), priority);
    });
  }
  void reschedule(std::size_t slot, Time delay, const Note& note, Priority priority) override {
    with_message(note, cast_.census, [&](auto message) {
      note.is_sent_at()
          ? ctx_.reschedule_at(lp_, timers_[slot], now() + delay, std::move(message), priority)
          : ctx_.reschedule(lp_, timers_[slot], delay, std::move(message), priority);
    });
  }

 private:
  Lp& lp_;
};

struct NoTimers {
  static std::span<Timer> timers() { return {}; }
};

struct SomeTimers {
  std::span<Timer> timers() { return slots; }
  std::array<Timer, timer_slots> slots{};
};

template <class Memory, class Timers = SomeTimers>
struct Actor : Timers {
  explicit Actor(const Cast* all) : cast(all), memory(all->census) {}

  void start(Context& ctx) {
    TypedWorld<Actor> world(ctx, *this);
    cast->script->start(world);
  }
  template <class Message>
  void handle(Context& ctx, const Message& message) {
    TypedWorld<Actor> world(ctx, *this);
    cast->script->handle(world, message.read());
  }
  template <class Archive>
  void serialize(Archive& archive) {
    for (Timer& timer : this->timers()) archive(timer);
    archive(memory);
  }

  const Cast* cast;
  Memory memory;
};

/// Nothing could restore it, so any event that ran twice or in vain would show. Its messages go to
/// its base class.
struct Device : std::unique_ptr<int>, Actor<WordMemory> {
  static constexpr bool never_undone = true;
  using Actor::Actor;
  template <class Archive>
  void serialize(Archive& archive) {
    Actor::serialize(archive);
  }
};

using TinyActor = Actor<WordMemory, NoTimers>;
static_assert(sizeof(TinyActor) == 16 && std::is_trivially_copyable_v<TinyActor>);
static_assert(!std::is_copy_assignable_v<Actor<UnassignableMemory>>);

template <class Lp, class Added = Lp>
Cast::Member enlist(Simulation& simulation, const Cast* cast) {
  const Address<Lp> lp = simulation.add<Added>(1, cast)[0];
  return {{lp, lp, lp, lp, lp, lp, lp},
          [](Simulation& sim, LpId id, std::uint64_t value) {
            sim[Address<Lp>(id)].memory.absorb(value);
          },
          [](const Simulation& sim, LpId id) { return sim[Address<Lp>(id)].memory.fingerprint(); }};
}

Options with_script(Options options, const Script& script) {
  options.seed = script.seed;
  options.zero_delay_limit = script.zero_delay_limit;
  options.zero_delay_backlog = script.zero_delay_backlog;
  return options;
}

std::uint64_t mishap_value(const RunError& error) {
  try {
    std::rethrow_exception(error.cause());
  } catch (const Mishap& mishap) {
    return mishap.value;
  } catch (const detail::RemoteError& remote) {
    return remote.type == typeid(Mishap).hash_code() ? std::stoull(remote.what()) : 0;
  } catch (const std::exception&) {
    return 0;
  }
}

}  // namespace

KernelModel::KernelModel(const Script& script, Options options, Census& census)
    : cast_(std::make_unique<Cast>(Cast{&script, &census})),
      simulation_(with_script(std::move(options), script)) {
  build(script.lps() - script.late_lps);
}

void KernelModel::resume_under(Options options) {
  std::stringstream snapshot;
  simulation_.save(snapshot);
  if (options.ranks) snapshot.str(detail::meet(*options.ranks, "resumes", snapshot.str()).front());
  const std::size_t lps = simulation_.size();
  simulation_ = Simulation(with_script(std::move(options), *cast_->script));
  cast_->members.clear();
  build(lps);
  simulation_.load(snapshot);
}

void KernelModel::build(std::size_t lps) {
  while (simulation_.size() < lps) add_lp();
  simulation_.on_output<std::uint64_t>([this](Time time, LpId lp, std::uint64_t value) {
    receive({time, static_cast<std::uint32_t>(lp), value});
  });
  simulation_.on_output<std::string>([this](Time time, LpId lp, const std::string& text) {
    receive({time, static_cast<std::uint32_t>(lp), std::stoull(text)});
  });
}

KernelModel::~KernelModel() = default;

void KernelModel::add_lp() {
  // In the order of `Build`.
  constexpr std::array makers{enlist<TinyActor>,
                              enlist<Actor<WordMemory>>,
                              enlist<Actor<LargeMemory>>,
                              enlist<Actor<HeapMemory>>,
                              enlist<Actor<UnassignableMemory>>,
                              enlist<Actor<UndoableMemory>>,
                              enlist<Actor<WordMemory>, Device>};
  const auto lp = static_cast<std::uint32_t>(simulation_.size());
  const auto make = makers.at(static_cast<std::size_t>(cast_->script->builds[lp]));
  cast_->members.push_back(make(simulation_, cast_.get()));
  simulation_.place(LpId{lp}, cast_->script->placements[lp]);
}

void KernelModel::receive(const Line& line) {
  output_.push_back(line);
  if (interrupt_rarity_ != 0 && line.value % interrupt_rarity_ == 0) simulation_.interrupt();
}

Ending KernelModel::run_until(Time end) {
  try {
    switch (simulation_.run_until(end).stop_reason) {
      case StopReason::end_time:
        return {Ending::Kind::end_time};
      case StopReason::drained:
        return {Ending::Kind::drained};
      case StopReason::stopped:
        return {Ending::Kind::stopped};
      case StopReason::interrupted:
        return {Ending::Kind::interrupted};
      case StopReason::failed:
        break;
    }
    throw std::logic_error("the run says that it failed, but it did not throw");
  } catch (const RunError& error) {
    return {Ending::Kind::failed,
            {error.time(), static_cast<std::uint32_t>(error.lp()), mishap_value(error)}};
  }
}

void KernelModel::inject(std::uint32_t target, Time time, const Note& note, Priority priority) {
  with_message(note, cast_->census, [&]<class Message>(Message message) {
    simulation_.inject(cast_->recipient<Message>(target), time, std::move(message), priority);
  });
}

void KernelModel::change(std::uint32_t lp, std::uint64_t value) {
  cast_->members[lp].change(simulation_, LpId{lp}, value);
}

std::uint64_t KernelModel::fingerprint(std::uint32_t lp) const {
  return cast_->members[lp].fingerprint(simulation_, LpId{lp});
}

}  // namespace tidewarp::test
