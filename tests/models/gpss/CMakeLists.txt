tidewarp_test(gpss_model_tests LABEL threads SOURCES gpss_models_test.cpp
              LIBRARIES tidewarp_models tidewarp_host gpss_test_support)
target_compile_options(gpss_model_tests PRIVATE $<$<CONFIG:Release>:-O0>)
