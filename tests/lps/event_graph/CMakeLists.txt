tidewarp_test(event_graph_tests SOURCES event_graph_test.cpp LIBRARIES tidewarp::lps)
