target_sources(tidewarp_lps PRIVATE src/snapshot_file.cpp src/streams.cpp)
