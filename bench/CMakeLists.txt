add_library(allocating_model OBJECT allocating_model.cpp)
target_link_libraries(allocating_model PUBLIC tidewarp::kernel)
tidewarp_source_target(allocating_model)

add_executable(allocating_model_system)
target_link_libraries(allocating_model_system PRIVATE allocating_model)
add_executable(allocating_model_jemalloc)
target_link_libraries(allocating_model_jemalloc PRIVATE allocating_model tidewarp::jemalloc)

add_executable(host_costs host_costs.cpp)
target_link_libraries(host_costs PRIVATE tidewarp::kernel tidewarp::jemalloc)
tidewarp_source_target(host_costs)

add_subdirectory(queues)
add_subdirectory(workloads)

# All that bench/run needs.
add_custom_target(benchmarks)
add_dependencies(benchmarks tidewarp tidewarp_queue_bench allocating_model_system
                 allocating_model_jemalloc host_costs workloads)
