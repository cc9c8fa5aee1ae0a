# A user's project. tests/package/check copies it out of the checkout and builds it.
cmake_minimum_required(VERSION 3.25)
project(host LANGUAGES CXX)

if(TIDEWARP_URL)
  include(FetchContent)
  FetchContent_Declare(tidewarp GIT_REPOSITORY ${TIDEWARP_URL} GIT_TAG main)
  FetchContent_MakeAvailable(tidewarp)
else()
  find_package(tidewarp 0.1 REQUIRED COMPONENTS kernel lps report app jemalloc)
endif()

add_library(ring_model OBJECT ring.cpp)
target_link_libraries(ring_model PUBLIC tidewarp::kernel tidewarp::lps)

# Every object of every library that there is, to show that each can be part of a shared one.
add_library(plugin MODULE plugin.cpp)
target_link_libraries(plugin PRIVATE tidewarp::lps $<TARGET_NAME_IF_EXISTS:tidewarp::app>)
foreach(library kernel lps report app)
  if(TARGET tidewarp::${library})
    target_link_options(plugin PRIVATE
                        LINKER:--whole-archive,$<TARGET_FILE:tidewarp::${library}>,--no-whole-archive)
  endif()
endforeach()

add_executable(ring)
target_link_libraries(ring PRIVATE ring_model)

add_executable(ring_jemalloc)
target_link_libraries(ring_jemalloc PRIVATE ring_model tidewarp::jemalloc)
