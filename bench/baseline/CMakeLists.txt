# Builds another revision's program, and today's workloads against its libraries, for
# `bench/run --baseline`. BASELINE_SOURCE is the folder that holds the revision.
cmake_minimum_required(VERSION 3.25)
project(tidewarp_baseline LANGUAGES CXX)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(TIDEWARP_BUILD_PROGRAM ON)
add_subdirectory(${BASELINE_SOURCE} revision EXCLUDE_FROM_ALL)

# The workloads are compiled as the main project compiles them.
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
include(../../cmake/targets.cmake)
if(NOT TARGET tidewarp::app)
  # The revision is older than the interface that the workloads are written on, so it gets today's.
  file(GLOB interface_sources CONFIGURE_DEPENDS ../../lps/model/src/*.cpp)
  add_library(model_interface STATIC ${interface_sources})
  target_include_directories(model_interface PUBLIC ../../lps/model/include)
  target_link_libraries(model_interface PUBLIC tidewarp::lps)
endif()
add_subdirectory(../workloads workloads)
