tidewarp_test(event_graph_tests LABEL threads SOURCES event_graph_test.cpp LIBRARIES tidewarp::lps)
