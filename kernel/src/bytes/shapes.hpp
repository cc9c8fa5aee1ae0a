#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <typeinfo>

#include "tidewarp/detail/archive.hpp"

// Snapshots hold all that these give, so no release may change it.

namespace tidewarp::detail {

/// CRC-32, going on from that of the bytes before.
std::uint32_t checksum(std::string_view bytes, std::uint32_t before = 0);

/// The same from GCC and from Clang.
std::string stable_name(const std::type_info& type);

/// A hash of the kinds, sizes and order of a type's parts. A class with its own `serialize` is one
/// part, whose fields are checked as they are loaded.
std::uint32_t shape_of(const Form& form);

/// Throws `SnapshotError`. `holder` may be null.
[[noreturn]] void refuse_type(const Form& form, Flaw flaw, const Form* holder);
/// The same, for the first flaw that shows without an object.
void check_form(const Form& form);

}  // namespace tidewarp::detail
