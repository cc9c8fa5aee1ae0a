#pragma once

#include "tidewarp/diagnosis.hpp"
#include "tidewarp/options.hpp"
#include "tidewarp/report.hpp"

namespace tidewarp {

/// The emulated engine's costs for one model on this machine, from a run of it on the optimistic
/// engine with `Options::diagnose`. A cost that the run did not meet, such as that of a rollback in
/// a run with none, keeps its default. Throws `std::invalid_argument` for any other kind of run.
[[nodiscard]] Emulation calibrate(const Report& report, const Diagnosis& diagnosis);

}  // namespace tidewarp
