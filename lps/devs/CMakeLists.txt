target_sources(tidewarp_lps PRIVATE src/check.cpp src/cluster.cpp src/dot.cpp src/flattened.cpp
                                    src/grouping.cpp src/hierarchical.cpp src/members.cpp
                                    src/model.cpp src/routes.cpp src/structure.cpp src/wiring.cpp)
