#pragma once

#include <utility>

#include "tidewarp/options.hpp"

namespace tidewarp::program {

/// The emulated engine's costs, by the names that users see.
inline constexpr std::pair<const char*, double Emulation::*> emulation_costs[] = {
    {"event_ns", &Emulation::event_ns},           {"message_ns", &Emulation::message_ns},
    {"rollback_ns", &Emulation::rollback_ns},     {"step_ns", &Emulation::step_ns},
    {"latency_ns", &Emulation::latency_ns},       {"jitter", &Emulation::jitter},
    {"bare_event_ns", &Emulation::bare_event_ns}, {"window_event_ns", &Emulation::window_event_ns},
    {"notice_ns", &Emulation::notice_ns},         {"output_ns", &Emulation::output_ns},
    {"stall_ns", &Emulation::stall_ns},           {"stall_gap_ns", &Emulation::stall_gap_ns},
    {"socket_factor", &Emulation::socket_factor}, {"rank_latency_ns", &Emulation::rank_latency_ns}};

}  // namespace tidewarp::program
