target_sources(tidewarp_models PRIVATE chcs.cpp common.cpp cqn.cpp devstone.cpp queue_lines.cpp
                                       queue_lines_events.cpp)
