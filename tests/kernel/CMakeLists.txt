add_subdirectory(containers)

add_library(kernel_test_models STATIC
            random_models/campaign.cpp random_models/event_list.cpp random_models/kernel_model.cpp
            random_models/script.cpp random_models/trial.cpp random_models/whims.cpp
            thread_ranks.cpp toys.cpp)
target_include_directories(kernel_test_models PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/kernel/src)
target_link_libraries(kernel_test_models PUBLIC tidewarp::kernel GTest::gtest)
target_compile_options(kernel_test_models PRIVATE $<$<CONFIG:Release>:-O1>)

tidewarp_test(kernel_tests
              SOURCES building_test.cpp check_mode_test.cpp memory_test.cpp random_models_test.cpp
                      random_test.cpp statistics_test.cpp
                      placement_test.cpp steering_test.cpp bound_test.cpp limits_test.cpp
                      many_workers_test.cpp topology_test.cpp
              LIBRARIES kernel_test_models)

tidewarp_test(kernel_thread_tests LABEL threads
              SOURCES threads/batches_test.cpp threads/errors_test.cpp threads/host_test.cpp
                      threads/order_test.cpp threads/pitfalls_test.cpp threads/random_models_test.cpp
                      threads/ranks_test.cpp threads/workers_test.cpp
              LIBRARIES kernel_test_models)

# It has the tests' names for other types, so the linter must not read the two together.
add_library(snapshot_namesakes OBJECT snapshots/namesakes.cpp)
target_include_directories(snapshot_namesakes PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(snapshot_namesakes PUBLIC tidewarp::kernel)
tidewarp_test(snapshot_tests SOURCES snapshots/snapshot_test.cpp
              LIBRARIES snapshot_namesakes tidewarp::lps)
target_include_directories(snapshot_tests SYSTEM PRIVATE ${TIDEWARP_CEREAL_INCLUDE_DIR})
target_compile_definitions(snapshot_tests PRIVATE HERE="${CMAKE_CURRENT_SOURCE_DIR}/snapshots")

add_test(NAME Compiling.TypesThatCannotBeSavedIsNoError
         COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -Wall -Wextra -Wconversion -Werror
                 -I${PROJECT_SOURCE_DIR}/kernel/include ${CMAKE_CURRENT_SOURCE_DIR}/snapshots/odd_types.cpp)
set_tests_properties(Compiling.TypesThatCannotBeSavedIsNoError PROPERTIES TIMEOUT 120 LABELS plain)

# It replaces operator new.
tidewarp_test(kernel_ownership_test SOURCES ownership_test.cpp LIBRARIES kernel_test_models)

function(tidewarp_mistake_test mistake words)
  add_test(NAME Compiling.${mistake}IsAnError
           COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -Wfatal-errors -DMISTAKE_${mistake}
                   -I${PROJECT_SOURCE_DIR}/kernel/include ${CMAKE_CURRENT_SOURCE_DIR}/mistakes.cpp)
  set_tests_properties(Compiling.${mistake}IsAnError PROPERTIES
                       PASS_REGULAR_EXPRESSION "error: static.assert[^\n]*${words}"
                       TIMEOUT 120 LABELS plain)
endfunction()

tidewarp_mistake_test(AMessageThatTheTargetCannotHandle "the target LP has no handle")
tidewarp_mistake_test(AStartWithNoContext "start function must take")
tidewarp_mistake_test(AnLpThatCannotBeCopied "must be copyable")
tidewarp_mistake_test(AContainerThatOnlyClaimsToBeCopyable "must be copyable")
tidewarp_mistake_test(AnOveralignedLp "at most 64 bytes")
tidewarp_mistake_test(ACountWithNoType "must be a class")

# As from an installed tree, whose headers are the system's.
function(tidewarp_slip_test slip words)
  add_test(NAME Compiling.${slip}IsAWarning
           COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only -DMISTAKE_${slip}
                   -isystem ${PROJECT_SOURCE_DIR}/kernel/include ${CMAKE_CURRENT_SOURCE_DIR}/mistakes.cpp)
  set_tests_properties(Compiling.${slip}IsAWarning PROPERTIES TIMEOUT 120 LABELS plain
                       PASS_REGULAR_EXPRESSION "warning: [^\n]*${words}" FAIL_REGULAR_EXPRESSION error:)
endfunction()

tidewarp_slip_test(AMessageThatIsNarrowed "double[^\n]*int[^\n]*narrower")
tidewarp_slip_test(AMisspeltStart "Node[^\n]*never calls")

# These fill the memory of their process, or end it. The budget must hold with either allocator.
add_library(kernel_process_test_code OBJECT process_test.cpp)
target_link_libraries(kernel_process_test_code PUBLIC kernel_test_models)
target_compile_options(kernel_process_test_code PRIVATE $<$<CONFIG:Release>:-O1>)
tidewarp_test(kernel_process_tests LIBRARIES kernel_process_test_code)
if(TARGET tidewarp::jemalloc)
  add_executable(kernel_process_tests_jemalloc)
  target_link_libraries(kernel_process_tests_jemalloc
                        PRIVATE kernel_process_test_code GTest::gtest_main tidewarp::jemalloc)
  add_test(NAME Budget.HoldsWithJemalloc
           COMMAND kernel_process_tests_jemalloc --gtest_filter=Budget*:SharedData*)
  set_tests_properties(Budget.HoldsWithJemalloc PROPERTIES TIMEOUT 240 LABELS plain)
endif()
