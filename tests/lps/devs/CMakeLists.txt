tidewarp_test(devs_test SOURCES cluster_test.cpp dot_test.cpp event_functions_test.cpp
                                refusal_test.cpp semantics_test.cpp size_test.cpp
              LIBRARIES tidewarp::lps)
# GCC remarks on the over-aligned atomic of one test.
target_compile_options(devs_test PRIVATE -Wno-psabi)
tidewarp_test(devs_equivalence_test SOURCES equivalence_test.cpp features_test.cpp
              LIBRARIES tidewarp::lps LABEL threads)

add_test(NAME Compiling.EachMistakeInAnAtomicGetsOneSentence
         COMMAND ${CMAKE_COMMAND} -DCOMPILER=${CMAKE_CXX_COMPILER} -DROOT=${PROJECT_SOURCE_DIR}
                 -P ${CMAKE_CURRENT_SOURCE_DIR}/mistakes.cmake)
set_tests_properties(Compiling.EachMistakeInAnAtomicGetsOneSentence
                     PROPERTIES TIMEOUT 120 LABELS plain)
