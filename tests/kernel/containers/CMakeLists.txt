# These also run under the sanitizers, which watch the raw storage and a move between threads.
tidewarp_test(container_tests
  SOURCES dsm_list_test.cpp undoable_test.cpp
  LIBRARIES tidewarp::kernel
  LABEL threads)

tidewarp_test(container_property_tests
  SOURCES calendar_list_test.cpp dsm_list_cost_test.cpp queue_property_test.cpp
          undoable_property_test.cpp
  LIBRARIES tidewarp::kernel rapidcheck)
