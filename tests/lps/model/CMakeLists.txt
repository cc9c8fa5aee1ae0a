tidewarp_test(model_tests SOURCES model_test.cpp LIBRARIES tidewarp::lps)
