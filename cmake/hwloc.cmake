# Defines tidewarp::hwloc if hwloc can be found, which has no CMake package of its own. The build and
# the installed package both read this file.

if(TARGET tidewarp::hwloc)
  return()
endif()

find_path(TIDEWARP_HWLOC_INCLUDE_DIR hwloc.h)
find_library(TIDEWARP_HWLOC_LIBRARY hwloc)
if(TIDEWARP_HWLOC_INCLUDE_DIR AND TIDEWARP_HWLOC_LIBRARY)
  add_library(tidewarp::hwloc UNKNOWN IMPORTED GLOBAL)
  set_target_properties(tidewarp::hwloc PROPERTIES
                        IMPORTED_LOCATION ${TIDEWARP_HWLOC_LIBRARY}
                        INTERFACE_INCLUDE_DIRECTORIES ${TIDEWARP_HWLOC_INCLUDE_DIR})
endif()
