find_package(Python3 REQUIRED COMPONENTS Interpreter)
add_test(NAME BenchHarness COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/harness_test.py)
