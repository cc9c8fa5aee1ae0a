tidewarp_test(tools_test LIBRARIES tidewarp::report
              SOURCES csv_test.cpp findings_test.cpp page_test.cpp scaling_test.cpp
                      ${PROJECT_SOURCE_DIR}/tools/app/io/csv.cpp)

# These drive the program as a user does.
find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)
set(suites run sweep report study)
if(TARGET tidewarp_mpi)
  list(APPEND suites mpi)
endif()
foreach(suite ${suites})
  add_test(NAME program.${suite} COMMAND Python3::Interpreter -B ${suite}_test.py
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(program.${suite} PROPERTIES TIMEOUT 240 LABELS plain
                       ENVIRONMENT TIDEWARP=$<TARGET_FILE:tidewarp>)
endforeach()
if(TARGET tidewarp_mpi)
  set_property(TEST program.mpi APPEND PROPERTY ENVIRONMENT MPIRUN=${MPIEXEC_EXECUTABLE}
               TIDEWARP_MPI_MODULE=$<TARGET_FILE:tidewarp_mpi>)
endif()
