#pragma once

namespace tidewarp::pages {

// Files that the build turns into strings: see assets.cpp.in.
extern const char* const chart_library;
extern const char* const chart_library_licence;
extern const char* const page_script;
extern const char* const page_style;

}  // namespace tidewarp::pages
