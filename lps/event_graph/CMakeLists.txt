target_sources(tidewarp_lps PRIVATE src/agenda.cpp src/graph_core.cpp src/graph_dot.cpp)
