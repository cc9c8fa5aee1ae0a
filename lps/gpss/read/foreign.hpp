#pragma once

#include <string_view>

namespace tidewarp::gpss::detail {

inline constexpr std::string_view binary_advice =
    "this is binary data, not a GPSS program; give a GPSS source file, or, if this is a model's "
    "own program, start it by itself";

/// What a decoded file plainly is. It only chooses the message for one that does not compile.
enum class Likeness { gpss, cpp, binary, other_text };

Likeness likeness_of(std::string_view text);

/// The one line to show in place of so many errors. Empty if they are worth reading.
std::string_view advice_for(Likeness likeness, std::size_t errors);

}  // namespace tidewarp::gpss::detail
