#include "lp/executor.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "support/clock.hpp"
#include "support/text.hpp"
#include "tidewarp/report.hpp"

namespace tidewarp::detail {

Executor::Executor(const LpTable& lps, const Options& options,
                   const std::vector<const std::type_info*>& observed)
    : lps_(lps),
      watch_(lps, options, frame_),
      // An emulated schedule must not depend on anything that was measured.
      may_read_clock_(options.engine != Engine::emulated),
      usual_ns_(options.emulation.bare_event_ns > 0 ? options.emulation.bare_event_ns
                                                    : options.emulation.event_ns) {
  if (!may_read_clock_) extra_ns_of_lp_ = options.emulation.extra_ns;
  frame_.generation_limit = options.zero_delay_limit;
  frame_.observed = &observed;
  refresh();
}

void Executor::refresh() {
  frame_.lp_count = static_cast<std::uint32_t>(lps_.size());
  traced_ = observed<CommittedEvent>();
  survey_into(survey_);
}

void Executor::survey_into(Survey* survey) {
  survey_ = survey;
  sampled_ = survey_ != nullptr || phases_ != nullptr || traced_ || !extra_ns_of_lp_.empty();
}

void Executor::sample_phases_into(PhaseSampler& sampler) {
  phases_ = &sampler;
  sampled_ = true;
}

[[gnu::noinline]] void Executor::execute_sampled(Lp& lp, const Event& event) {
  if (traced_) emit(CommittedEvent{event.stamp.key.sender(), event.handler->message});
  if (phases_ != nullptr) phases_->see(event);
  const std::size_t target = index(event.target);
  const double extra_ns = target < extra_ns_of_lp_.size() ? extra_ns_of_lp_[target] : 0;
  extra_ns_ += extra_ns;
  if (survey_ != nullptr && !survey_->wants_more()) survey_into(nullptr);
  if (survey_ == nullptr) {
    call_handler(lp, event);
    return;
  }
  constexpr double sampling_ns = 60;
  extra_ns_ += sampling_ns;
  const double begun = may_read_clock_ ? real_seconds() : 0;
  call_handler(lp, event);
  survey_->add(
      event, frame_,
      may_read_clock_ ? (real_seconds() - begun) * 1e9 : std::max(usual_ns_ + extra_ns, 1.0));
}

void Executor::start(Lp& lp, LpId id, Time now) {
  frame_.now = now;
  frame_.core = &lp.core;
  frame_.self = id;
  frame_.child_generation = 0;
  const HandlerWatch::Call call(watch_);
  lp.type->start(lp.state(), *this);
}

void Executor::discard_effects() {
  for (Event* event : frame_.sends) destroy(event);
  for (Event* event : frame_.timers) destroy(event);
  frame_.sends.clear();
  frame_.timers.clear();
  frame_.cancels.clear();
  frame_.outputs.clear();
  frame_.stopped = frame_.unusual = false;
}

[[gnu::noinline]] void* Executor::base_of(Lp& lp, const Receiver& receiver) {
  auto* const state = static_cast<std::byte*>(lp.state());
  for (const Base& base : bases_) {
    if (base.type == lp.type && base.receiver == &receiver) return state + base.offset;
  }
  auto* const part = static_cast<std::byte*>(lp.state_as(receiver));
  if (part == nullptr) {
    throw std::logic_error("it is a " + type_text(*lp.type->info) +
                           ", but was sent a message through the address of a " +
                           type_text(*receiver.info) + ", which is not a public base of that");
  }
  bases_.push_back({lp.type, &receiver, part - state});
  return part;
}

// Room to spare, so that its first lines are not shared with another thread's.
void NewEvents::grow() {
  room_.resize(std::max<std::size_t>(2 * capacity_, 32));
  capacity_ = room_.size();
}

namespace {

void check_route(const Frame& frame, LpId target) {
  if (target == no_lp) throw std::out_of_range("unknown target: the address was never set");
  if (index(target) >= frame.lp_count) {
    throw std::out_of_range("unknown target LP " + std::to_string(index(target)) +
                            ": the simulation has " + std::to_string(frame.lp_count));
  }
  if (frame.core->sent > Key::max_count) {
    throw std::length_error("it has sent 2^40 messages, the limit for one LP");
  }
}

}  // namespace

void check_send(const Frame& frame, LpId target, After due) {
  if (std::isnan(due.delay)) throw std::invalid_argument("delay is NaN");
  if (due.delay < 0)
    throw std::invalid_argument("delay " + number_text(due.delay) + " is negative");
  check_route(frame, target);
}

void check_send(const Frame& frame, LpId target, At due) {
  if (std::isnan(due.time)) throw std::invalid_argument("the time to send at is NaN");
  if (due.time < frame.now) {
    throw std::invalid_argument("it sends at t=" + number_text(due.time) +
                                ", which is in the past");
  }
  check_route(frame, target);
}

// As a record, it counts only if its event is committed.
void note_lost_delay(Frame& frame, Time delay) {
  frame.outputs.push_back(
      {std::make_shared<const LostDelay>(LostDelay{frame.self, frame.now, delay}),
       &typeid(LostDelay), &look_alike<LostDelay>});
  frame.unusual = true;
}

void refuse_generation(const Frame& frame) {
  throw std::length_error("a zero-delay chain is longer than the limit of " +
                          std::to_string(frame.generation_limit) +
                          " events; give the loop a delay, or raise Options::zero_delay_limit");
}

void refuse_foreign_timer(LpId owner) {
  throw std::logic_error("it cancels a timer of LP " + std::to_string(index(owner)) +
                         "; only the LP that scheduled an event can cancel it");
}

void refuse_index(std::size_t position, std::size_t size) {
  throw std::out_of_range("unknown target: position " + std::to_string(position) +
                          " is outside a group of " + std::to_string(size) + " LPs");
}

}  // namespace tidewarp::detail
