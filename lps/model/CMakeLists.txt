target_sources(tidewarp_lps PRIVATE src/parameters.cpp src/run.cpp src/text.cpp)
