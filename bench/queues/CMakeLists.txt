find_package(benchmark REQUIRED)

add_executable(tidewarp_queue_bench queue_bench.cpp)
target_include_directories(tidewarp_queue_bench PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(tidewarp_queue_bench PRIVATE tidewarp::kernel tidewarp::jemalloc
                                                   benchmark::benchmark)
tidewarp_source_target(tidewarp_queue_bench)
