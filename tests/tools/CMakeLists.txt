tidewarp_test(tools_test LIBRARIES tidewarp::report
              SOURCES csv_test.cpp findings_test.cpp page_test.cpp scaling_test.cpp
                      ${PROJECT_SOURCE_DIR}/tools/app/io/csv.cpp)

# These drive the program as a user does.
find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)
foreach(program own_models staged_models)
  add_executable(${program} ${program}.cpp)
  target_link_libraries(${program} PRIVATE tidewarp::app)
  target_compile_options(${program} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()
set(suites run sweep gpss report study own_model snapshot)
# A user's project could not link libraries that were built with a sanitizer.
if(TIDEWARP_INSTALL AND NOT TIDEWARP_SANITIZE)
  list(APPEND suites new)
endif()
if(TARGET tidewarp_mpi)
  list(APPEND suites mpi distribute)
endif()
foreach(suite ${suites})
  add_test(NAME program.${suite} COMMAND Python3::Interpreter -B ${suite}_test.py
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(program.${suite} PROPERTIES TIMEOUT 240 LABELS plain
                       ENVIRONMENT "TIDEWARP=$<TARGET_FILE:tidewarp>;STAGED=$<TARGET_FILE:staged_models>")
endforeach()
set_property(TEST program.own_model PROPERTY ENVIRONMENT TIDEWARP=$<TARGET_FILE:own_models>)
if(new IN_LIST suites)
  set_property(TEST program.new APPEND PROPERTY ENVIRONMENT CMAKE=${CMAKE_COMMAND}
               CMAKE_GENERATOR=${CMAKE_GENERATOR} CXX=${CMAKE_CXX_COMPILER})
endif()
if(TARGET tidewarp_mpi)
  add_executable(own_ranks ${PROJECT_SOURCE_DIR}/examples/mpi/own_ranks.cpp)
  target_link_libraries(own_ranks PRIVATE tidewarp::mpi)
  target_compile_options(own_ranks PRIVATE $<$<CONFIG:Release>:-O1>)
  set_property(TEST program.mpi program.distribute APPEND PROPERTY ENVIRONMENT
               MPIRUN=${MPIEXEC_EXECUTABLE} TIDEWARP_MPI_MODULE=$<TARGET_FILE:tidewarp_mpi>
               HOST=$<TARGET_FILE:own_ranks>)
  # Ranks that wait for one another need both cores.
  set_property(TEST program.distribute PROPERTY RUN_SERIAL ON)
endif()
