add_library(tidewarp_lps STATIC)
add_library(tidewarp::lps ALIAS tidewarp_lps)
target_link_libraries(tidewarp_lps PUBLIC tidewarp::kernel)
# One translation unit, as the kernel is: file by file, Tugboat runs 4 to 7% slower.
set_target_properties(tidewarp_lps PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
                      POSITION_INDEPENDENT_CODE ON)
target_compile_options(tidewarp_lps PRIVATE -fno-semantic-interposition)
tidewarp_source_target(tidewarp_lps)

foreach(part files stats event_graph devs gpss model)
  target_include_directories(tidewarp_lps
                             PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/${part}/include>)
  add_subdirectory(${part})
endforeach()
