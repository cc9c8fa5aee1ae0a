# Every program in examples/ is a test: it exits with 0 when its result is right. Those that
# `tidewarp new` writes take a command, and tests/tools holds them to theory.
file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*.cpp)
foreach(source IN LISTS examples)
  get_filename_component(name ${source} NAME_WE)
  set(command)
  if(name MATCHES "ring$")
    if(NOT TARGET tidewarp::app)
      continue()
    endif()
    set(command run --threads 2 --end 50 --verify)
  endif()
  add_executable(example_${name} ${source})
  target_link_libraries(example_${name} PRIVATE tidewarp::lps $<TARGET_NAME_IF_EXISTS:tidewarp::app>)
  target_compile_options(example_${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  set_target_properties(example_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY
                                                   ${CMAKE_CURRENT_BINARY_DIR})
  add_test(NAME Example.${name} COMMAND example_${name} ${command})
  set_tests_properties(Example.${name} PROPERTIES TIMEOUT 240 LABELS plain)
endforeach()

find_package(Python3 REQUIRED COMPONENTS Interpreter)
add_test(NAME Docs.CodeBlocksAreRunsOfExamples
         COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/code_blocks_test.py)
set_tests_properties(Docs.CodeBlocksAreRunsOfExamples PROPERTIES TIMEOUT 60 LABELS plain)
