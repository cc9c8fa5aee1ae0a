# A user's project. tests/package/check copies it out of the checkout and builds it.
cmake_minimum_required(VERSION 3.25)
project(host LANGUAGES CXX)

if(TIDEWARP_URL)
  include(FetchContent)
  FetchContent_Declare(tidewarp GIT_REPOSITORY ${TIDEWARP_URL} GIT_TAG main)
  FetchContent_MakeAvailable(tidewarp)
  # The tutorial builds the others in this way.
  set(libraries kernel)
else()
  find_package(tidewarp 0.1 REQUIRED COMPONENTS kernel lps report app jemalloc)
  set(libraries kernel lps report app)
endif()
list(TRANSFORM libraries PREPEND tidewarp::)

add_library(ring_model OBJECT ring.cpp)
target_link_libraries(ring_model PUBLIC ${libraries})

# It takes every object of the libraries, to show that each can be part of a shared one.
add_library(plugin MODULE plugin.cpp)
target_link_libraries(plugin PRIVATE ${libraries})
foreach(library IN LISTS libraries)
  target_link_options(plugin PRIVATE LINKER:--whole-archive,$<TARGET_FILE:${library}>,--no-whole-archive)
endforeach()

add_executable(ring)
target_link_libraries(ring PRIVATE ring_model)

add_executable(ring_jemalloc)
target_link_libraries(ring_jemalloc PRIVATE ring_model tidewarp::jemalloc)
