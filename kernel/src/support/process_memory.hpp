#pragma once

namespace tidewarp::detail {

/// The bytes that the process has in memory, or 0. It takes some microseconds.
double resident_bytes();

/// Those that it has allocated and not freed, from jemalloc or the C library. It may take
/// milliseconds.
double allocated_bytes();

}  // namespace tidewarp::detail
