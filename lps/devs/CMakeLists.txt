target_sources(tidewarp_lps PRIVATE src/atomic.cpp src/check.cpp src/cluster.cpp src/dot.cpp
                                    src/flattened.cpp src/grouping.cpp src/hierarchical.cpp
                                    src/layout.cpp src/members.cpp src/model.cpp src/routes.cpp
                                    src/signals.cpp src/structure.cpp src/wiring.cpp)
