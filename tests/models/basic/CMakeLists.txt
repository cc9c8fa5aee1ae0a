tidewarp_test(basic_model_tests LABEL threads SOURCES phold_test.cpp single_server_test.cpp
              LIBRARIES tidewarp_models tidewarp_host)
