add_library(gpss_test_support STATIC random_program.cpp support.cpp)
target_include_directories(gpss_test_support PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_definitions(gpss_test_support
                           PUBLIC TIDEWARP_GPSS_PROGRAMS="${CMAKE_CURRENT_SOURCE_DIR}/programs")
target_compile_options(gpss_test_support PRIVATE $<$<CONFIG:Release>:-O0>)
target_link_libraries(gpss_test_support PUBLIC tidewarp::lps GTest::gtest)

tidewarp_test(gpss_tests
              SOURCES blocks_test.cpp controls_test.cpp data_streams_test.cpp errors_test.cpp
                      files_test.cpp fuzz/fuzz_target.cpp integrate_test.cpp language_test.cpp
                      operands_test.cpp placement_test.cpp
              LIBRARIES gpss_test_support)
# All the work is done in the library.
target_compile_options(gpss_tests PRIVATE $<$<CONFIG:Release>:-O0>)
tidewarp_test(gpss_thread_tests LABEL threads SOURCES threads_test.cpp LIBRARIES gpss_test_support)
