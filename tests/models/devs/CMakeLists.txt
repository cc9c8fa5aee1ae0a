tidewarp_test(devs_models_test LABEL threads SOURCES chcs_test.cpp devstone_test.cpp queueing_test.cpp
              LIBRARIES tidewarp_models tidewarp_host)
