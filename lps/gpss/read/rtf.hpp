#pragma once

#include <string>
#include <string_view>

namespace tidewarp::gpss::detail {

/// The text of an RTF document, as UTF-8. Throws UnreadableFile if the document is damaged.
std::string text_of_rtf(std::string_view rtf);

}  // namespace tidewarp::gpss::detail
