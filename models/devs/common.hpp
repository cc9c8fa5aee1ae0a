#pragma once

#include <cstdint>
#include <string_view>

#include "models/interface.hpp"
#include "tidewarp/devs.hpp"

namespace tidewarp::models {

/// The most atomics in a built-in model: about 3 GB with the kernel's share.
inline constexpr std::int64_t max_atomics = 4'000'000;

/// Throws `InputError` past `max_atomics`. `settings` names the parameters that set the size.
void limit_atomics(double atomics, std::string_view settings);

/// Throws `InputError` if a model that never runs out of events is given no end.
void require_end(const Run& run, std::string_view model);

}  // namespace tidewarp::models
