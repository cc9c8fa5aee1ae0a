# These also run under the sanitizers, which watch the raw storage and a move between threads.
tidewarp_test(container_tests
  SOURCES dsm_list_test.cpp undoable_test.cpp
  LIBRARIES tidewarp::kernel
  LABEL threads)

tidewarp_test(container_property_tests
  SOURCES calendar_list_test.cpp dsm_list_cost_test.cpp queue_property_test.cpp
          undoable_property_test.cpp
  LIBRARIES tidewarp::kernel rapidcheck)

# A prefetch has no effect that a program can see, so this reads the compiler's output.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|aarch64")
  add_test(NAME DsmList.PrefetchSurvivesOptimisation
           COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -O2 -I${PROJECT_SOURCE_DIR}/kernel/include -S
                   -o - ${CMAKE_CURRENT_SOURCE_DIR}/prefetch_probe.cpp)
  set_tests_properties(DsmList.PrefetchSurvivesOptimisation
                       PROPERTIES PASS_REGULAR_EXPRESSION "\t(prefetcht0|prfm)\t")
endif()
