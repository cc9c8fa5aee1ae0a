#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "tidewarp/options.hpp"

namespace tidewarp::program {

// Each reads the value of one option, and throws `InputError` with that option's name.

std::uint64_t whole_value(std::string_view option, std::string_view text, std::uint64_t least,
                          std::uint64_t most);
/// N or FIRST-LAST, as the first and the last.
std::pair<std::uint64_t, std::uint64_t> range_value(std::string_view option, std::string_view text,
                                                    std::uint64_t most);
Time time_value(std::string_view option, std::string_view text);
/// Bytes, with K, M, G or T for powers of 1024.
std::size_t size_value(std::string_view option, std::string_view text);
/// The position of `text` among `choices`.
std::size_t choice_value(std::string_view option, std::string_view text,
                         const std::vector<std::string>& choices);
/// NAME=VALUE.
std::pair<std::string, std::string> assignment_value(std::string_view option,
                                                     std::string_view text);
/// Splits at the commas outside square brackets.
std::vector<std::string> list_value(std::string_view option, std::string_view text);
/// Applies NAME=VALUE,NAME=VALUE...
void emulation_value(std::string_view option, std::string_view text, Emulation& emulation);

}  // namespace tidewarp::program
