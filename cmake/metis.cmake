# Defines tidewarp::metis if METIS can be found, which has no CMake package of its own. The build and
# the installed package both read this file.

if(TARGET tidewarp::metis)
  return()
endif()

find_path(TIDEWARP_METIS_INCLUDE_DIR metis.h)
find_library(TIDEWARP_METIS_LIBRARY metis)
if(TIDEWARP_METIS_INCLUDE_DIR AND TIDEWARP_METIS_LIBRARY)
  add_library(tidewarp::metis UNKNOWN IMPORTED GLOBAL)
  set_target_properties(tidewarp::metis PROPERTIES
                        IMPORTED_LOCATION ${TIDEWARP_METIS_LIBRARY}
                        INTERFACE_INCLUDE_DIRECTORIES ${TIDEWARP_METIS_INCLUDE_DIR})
endif()
