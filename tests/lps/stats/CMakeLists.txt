tidewarp_test(stats_tests SOURCES stats_test.cpp LIBRARIES tidewarp::lps)
