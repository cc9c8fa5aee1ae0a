cmake_minimum_required(VERSION 3.25)
project(mpi_host LANGUAGES CXX)

find_package(tidewarp REQUIRED COMPONENTS mpi)
add_executable(own_ranks ../../../examples/mpi/own_ranks.cpp)
target_link_libraries(own_ranks PRIVATE tidewarp::mpi)
