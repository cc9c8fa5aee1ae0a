target_sources(tidewarp_lps PRIVATE src/check.cpp src/dot.cpp src/flattened.cpp src/hierarchical.cpp
                                    src/model.cpp src/routes.cpp src/structure.cpp src/wiring.cpp)
