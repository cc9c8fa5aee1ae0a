target_sources(tidewarp_models PRIVATE gpss_file.cpp gpss_outcome.cpp tugboat.cpp)
