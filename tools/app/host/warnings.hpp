#pragma once

#include <string>

namespace tidewarp::program {

/// Prints `warning: MESSAGE` on standard error, unless this process has already. Any thread may
/// call it.
void warn(const std::string& message);

/// For a rank that leaves them to the first.
void silence_warnings();

}  // namespace tidewarp::program
