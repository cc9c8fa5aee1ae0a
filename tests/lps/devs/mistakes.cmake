# Compiles mistakes.cpp as against an installed tree, whose headers are the system's.
function(compile mode)
  execute_process(COMMAND ${COMPILER} -std=c++20 -fsyntax-only -D${mode}
                          -isystem ${ROOT}/kernel/include -isystem ${ROOT}/lps/devs/include
                          ${CMAKE_CURRENT_LIST_DIR}/mistakes.cpp
                  RESULT_VARIABLE status ERROR_VARIABLE text)
  set(status ${status} PARENT_SCOPE)
  set(text "${text}" PARENT_SCOPE)
endfunction()

compile(WARNING)
if(NOT status EQUAL 0 OR NOT text MATCHES "warning: [^\n]*WholeAdvance[^\n]*integer type")
  message(FATAL_ERROR "An integer time advance must compile, with a warning:\n${text}")
endif()

compile(ERRORS)
set(sentences "void output" "Time time_advance" "confluent function" "void internal"
              "needs external" "start function" "describe function" "must be copyable"
              "port_count" "using Ports")
foreach(words IN LISTS sentences)
  if(NOT text MATCHES "error: static.assert[^\n]*${words}")
    message(FATAL_ERROR "No error says '${words}':\n${text}")
  endif()
endforeach()
string(REGEX MATCHALL "error: " errors "${text}")
list(LENGTH errors found)
list(LENGTH sentences wanted)
if(NOT found EQUAL wanted)
  message(FATAL_ERROR "${wanted} mistakes gave ${found} errors:\n${text}")
endif()
