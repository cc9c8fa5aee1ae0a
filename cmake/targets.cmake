# Settings shared by the project's own targets. None of them reaches a host program.

if(TIDEWARP_SANITIZE)
  add_compile_options(-fsanitize=${TIDEWARP_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${TIDEWARP_SANITIZE})
endif()

# A fused multiply-add rounds differently, which would make results depend on the processor.
add_compile_options(-ffp-contract=off)

# Marks a target as source, which is held to the strict warnings. Tests are not.
function(tidewarp_source_target target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                         -Wsign-conversion -Wold-style-cast -Wnon-virtual-dtor -Woverloaded-virtual
                         $<$<BOOL:${TIDEWARP_STRICT}>:-Werror>)
  # GCC 12 sees an overlapping copy in "literal" + std::string(...), where there is none.
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    target_compile_options(${target} PRIVATE -Wno-restrict)
  endif()
endfunction()

# Adds a GoogleTest program: tidewarp_test(NAME SOURCES ... LIBRARIES ... [LABEL label]).
# Every test gets a time-out. The label "threads" also runs it under the sanitizers.
function(tidewarp_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "LABEL" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} GTest::gtest_main)
  # Tests spend far longer compiling than running.
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  if(NOT arg_LABEL)
    set(arg_LABEL plain)
  endif()
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES TIMEOUT 240 LABELS ${arg_LABEL})
  if(arg_LABEL STREQUAL threads)
    add_dependencies(thread_tests ${name})
  endif()
endfunction()
