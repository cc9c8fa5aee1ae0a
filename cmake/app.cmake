# Finds what tidewarp::app and tidewarp::report are built with, and sets TIDEWARP_HAS_APP. Only the
# program insists on it: a project that wants just the kernel builds without.

find_file(TIDEWARP_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js NO_DEFAULT_PATH
          DOC "Chart.js 3, which reports carry (Debian: libjs-chart.js)")
set(TIDEWARP_HAS_APP ON)
foreach(package CLI11 fmt nlohmann_json)
  # An enclosing project may have brought its own, and a second would clash with it.
  if(NOT TARGET ${package}::${package})
    find_package(${package} QUIET)
  endif()
  if(NOT TARGET ${package}::${package})
    set(TIDEWARP_HAS_APP OFF)
  endif()
endforeach()
if(NOT TIDEWARP_HAS_APP OR NOT TIDEWARP_CHART_JS)
  set(TIDEWARP_HAS_APP OFF)
  string(CONCAT needs "CLI11, {fmt}, nlohmann-json and Chart.js 3 (Debian: libcli11-dev libfmt-dev "
                "nlohmann-json3-dev libjs-chart.js). TIDEWARP_CHART_JS may name a chart.min.js.")
  if(TIDEWARP_BUILD_PROGRAM)
    message(FATAL_ERROR "The tidewarp program needs ${needs}")
  endif()
  message(STATUS "tidewarp::app and tidewarp::report are left out. They need ${needs}")
endif()

# A program finds the MPI module and the CMake package by one relative path, in the build folder and
# once installed.
file(RELATIVE_PATH TIDEWARP_LIB_FROM_BIN ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set(TIDEWARP_PROGRAM_FOLDER ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
if(NOT TIDEWARP_PROGRAM_FOLDER OR NOT TIDEWARP_BUILD_PROGRAM)
  set(TIDEWARP_PROGRAM_FOLDER ${PROJECT_BINARY_DIR}/tools)
endif()
cmake_path(SET TIDEWARP_LIB_FOLDER NORMALIZE ${TIDEWARP_PROGRAM_FOLDER}/${TIDEWARP_LIB_FROM_BIN})

# Reads a file that is compiled into a library or a program.
macro(tidewarp_read_asset variable path)
  file(READ ${path} ${variable})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
endmacro()

# Marks a target as source that uses the private headers of tools/app. It takes only the headers of
# their dependencies, so that whoever links it needs none of those packages.
function(tidewarp_app_internals target)
  tidewarp_source_target(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  foreach(package CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
    target_include_directories(${target} SYSTEM PRIVATE
                               $<TARGET_PROPERTY:${package},INTERFACE_INCLUDE_DIRECTORIES>)
  endforeach()
  # CLI11's namespace has no version in it, and a user may link another release.
  target_compile_definitions(${target} PRIVATE CLI=tidewarp_cli11)
  # No event runs in this code, and it compiles in half the time.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()
