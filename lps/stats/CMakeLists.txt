target_sources(tidewarp_lps PRIVATE src/stats.cpp)
