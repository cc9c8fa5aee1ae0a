#pragma once

#include <bit>
#include <exception>
#include <span>
#include <utility>

#include "lp/handler_watch.hpp"
#include "lp/lp_table.hpp"
#include "lp/samplers.hpp"
#include "support/hash.hpp"
#include "tidewarp/context.hpp"

namespace tidewarp::detail {

/// The kernel's side of a `Context`: it calls the modeller's code, and owns one thread's events.
/// Whoever calls a handler then empties the frame of its effects, also if the handler threw.
class Executor : public Context {
 public:
  Executor(const LpTable& lps, const Options& options,
           const std::vector<const std::type_info*>& observed);

  [[nodiscard]] Frame& frame() { return frame_; }

  /// Handlers may be called while it lives.
  [[nodiscard]] HandlerWatch::Scope watched(bool speculative) { return {watch_, speculative}; }

  /// Before each run, since the host may have added LPs and sinks.
  void refresh();
  /// Adds events to `survey` while it has room. Null ends that.
  void survey_into(Survey* survey);
  void sample_phases_into(PhaseSampler& sampler);

  /// On the emulated engine: by `Emulation::extra_ns` and by surveys, for the events since the last
  /// call.
  double take_extra_ns() { return std::exchange(extra_ns_, 0); }

  void start(Lp& lp, LpId id, Time now);

  void execute(Lp& lp, const Event& event) {
    if (sampled_) [[unlikely]] {
      execute_sampled(lp, event);
    } else {
      call_handler(lp, event);
    }
  }

  /// Makes it as if the last handler had done nothing but change its state.
  void discard_effects();

  Event* copy(const Event& event) { return &(*frame_.events.take() = event); }

  /// For an event whose message has gone elsewhere.
  void recycle(Event* event) { frame_.events.give(event); }

  void destroy(Event* event) {
    destroy_message(*event);
    recycle(event);
  }

 private:
  [[gnu::always_inline]] void call_handler(Lp& lp, const Event& event) {
    const Stamp& stamp = event.stamp;
    frame_.now = stamp.time;
    frame_.core = &lp.core;
    frame_.self = event.target;
    frame_.child_generation = stamp.key.generation() + 1;
    const std::uint64_t timed = lp.core.digest ^ std::bit_cast<std::uint64_t>(stamp.time);
    lp.core.digest = std::rotl(
        (timed * golden_ratio ^ stamp.key.low) + stamp.key.high * 0xd1342543de82ef95U, 29);
    void* state = lp.state();
    if (event.handler->receiver != lp.type->receiver) [[unlikely]] {
      state = base_of(lp, *event.handler->receiver);
    }
    const HandlerWatch::Call call(watch_);
    event.handler->run(state, *this, event.payload);
  }

  void execute_sampled(Lp& lp, const Event& event);
  void* base_of(Lp& lp, const Receiver& receiver);

  struct Base {
    const LpType* type;
    const Receiver* receiver;
    std::ptrdiff_t offset;
  };

  const LpTable& lps_;
  HandlerWatch watch_;
  bool sampled_ = false;
  bool traced_ = false;
  bool may_read_clock_;
  std::span<const float> extra_ns_of_lp_;
  double extra_ns_ = 0;
  double usual_ns_;
  Survey* survey_ = nullptr;
  PhaseSampler* phases_ = nullptr;
  std::vector<Base> bases_;
};

}  // namespace tidewarp::detail
