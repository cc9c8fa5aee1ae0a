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
    // An emulated schedule must not depend on anything that was measured.
    : may_read_clock_(options.engine != Engine::emulated),
      usual_ns_(options.emulation.bare_event_ns > 0 ? options.emulation.bare_event_ns
                                                    : options.emulation.event_ns) {
  if (!may_read_clock_) extra_ns_of_lp_ = options.emulation.extra_ns;
  frame_.lp_count = static_cast<std::uint32_t>(lps.size());
  frame_.generation_limit = options.zero_delay_limit;
  frame_.observed = &observed;
  notice_sinks();
}

void Executor::notice_sinks() {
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

void Executor::start(Lp& lp, LpId id) {
  frame_.now = 0;
  frame_.core = &lp.core;
  frame_.self = id;
  frame_.child_generation = 0;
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

// Two shared libraries may each have a table for one type.
void Executor::check_type(const Lp& lp, const Event& event) {
  if (*event.handler->type->info == *lp.type->info) return;
  throw std::logic_error("it is a " + type_text(*lp.type->info) +
                         ", but was sent a message through the address of a " +
                         type_text(*event.handler->type->info));
}

// Room to spare, so that its first lines are not shared with another thread's.
void NewEvents::grow() {
  room_.resize(std::max<std::size_t>(2 * capacity_, 32));
  capacity_ = room_.size();
}

void check_send(const Frame& frame, LpId target, Time delay) {
  if (std::isnan(delay)) throw std::invalid_argument("delay is NaN");
  if (delay < 0) throw std::invalid_argument("delay " + number_text(delay) + " is negative");
  if (target == no_lp) throw std::out_of_range("unknown target: the address was never set");
  if (index(target) >= frame.lp_count) {
    throw std::out_of_range("unknown target LP " + std::to_string(index(target)) +
                            ": the simulation has " + std::to_string(frame.lp_count));
  }
  if (frame.core->sent > Key::max_count) {
    throw std::length_error("it has sent 2^40 messages, the limit for one LP");
  }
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
