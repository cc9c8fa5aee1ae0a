find_package(Python3 REQUIRED COMPONENTS Interpreter)
add_test(NAME BenchHarness COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/harness_test.py)
set_tests_properties(BenchHarness PROPERTIES TIMEOUT 120)

if(TIDEWARP_BUILD_BENCH)
  add_test(NAME BenchWorkloads
           COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/workloads_test.py
                   $<TARGET_FILE_DIR:workload_circuit>)
  set_tests_properties(BenchWorkloads PROPERTIES TIMEOUT 120)
endif()
