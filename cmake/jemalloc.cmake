# Defines tidewarp::jemalloc, which makes jemalloc the allocator of a program that links it. No
# library of ours links it. The build and the installed package both read this file.
#
# The target is empty under a sanitizer, which brings its own allocator, and when
# TIDEWARP_USE_JEMALLOC is off. It is not defined when jemalloc is wanted and cannot be found.

if(TARGET tidewarp::jemalloc)
  return()
endif()

if(TIDEWARP_SANITIZE OR CMAKE_CXX_FLAGS MATCHES "-fsanitize="
   OR (DEFINED TIDEWARP_USE_JEMALLOC AND NOT TIDEWARP_USE_JEMALLOC))
  add_library(tidewarp::jemalloc INTERFACE IMPORTED GLOBAL)
  return()
endif()

find_library(TIDEWARP_JEMALLOC_LIBRARY jemalloc)
if(TIDEWARP_JEMALLOC_LIBRARY)
  add_library(tidewarp::jemalloc INTERFACE IMPORTED GLOBAL)
  # A linker that drops unused libraries would drop this one, which nothing calls by name.
  target_link_libraries(tidewarp::jemalloc INTERFACE
    "-Wl,--push-state,--no-as-needed,${TIDEWARP_JEMALLOC_LIBRARY},--pop-state")
endif()
