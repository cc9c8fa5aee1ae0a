target_sources(tidewarp_models PRIVATE phold.cpp single_server.cpp)
