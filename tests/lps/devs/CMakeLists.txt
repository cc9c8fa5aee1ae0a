tidewarp_test(devs_test SOURCES cluster_test.cpp dot_test.cpp event_functions_test.cpp
                                refusal_test.cpp semantics_test.cpp size_test.cpp
              LIBRARIES tidewarp::lps)
# GCC remarks on the over-aligned atomic of one test.
target_compile_options(devs_test PRIVATE -Wno-psabi)
tidewarp_test(devs_equivalence_test SOURCES equivalence_test.cpp LIBRARIES tidewarp::lps
              LABEL threads)
