find_package(Threads REQUIRED)
find_package(TBB REQUIRED)
find_package(Boost REQUIRED)

add_library(tidewarp_kernel STATIC
  src/diagnosis/calibration.cpp
  src/diagnosis/phase_loads.cpp
  src/diagnosis/recorders.cpp
  src/drivers/emulated_engine.cpp
  src/drivers/threaded_engine.cpp
  src/host/kernel.cpp
  src/host/report.cpp
  src/host/resolve_options.cpp
  src/host/simulation.cpp
  src/host/supervisor.cpp
  src/lp/executor.cpp
  src/lp/lp_table.cpp
  src/lp/partition.cpp
  src/lp/random.cpp
  src/lp/scheduler.cpp
  src/sequential/check_mode.cpp
  src/sequential/sequential_engine.cpp
  src/stamp/path.cpp
  src/support/arena.cpp
  src/support/parallel.cpp
  src/support/text.cpp
  src/time_warp/fossil_collection.cpp
  src/time_warp/gvt.cpp
  src/time_warp/lazy_cancellation.cpp
  src/time_warp/output_exchange.cpp
  src/time_warp/rollback.cpp
  src/time_warp/state_saver.cpp
  src/time_warp/team.cpp
  src/time_warp/time_warp_engine.cpp
  src/time_warp/worker.cpp)
add_library(tidewarp::kernel ALIAS tidewarp_kernel)
target_compile_features(tidewarp_kernel PUBLIC cxx_std_20)
target_include_directories(tidewarp_kernel
                           PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                           PRIVATE src)
target_link_libraries(tidewarp_kernel
                      PRIVATE Threads::Threads TBB::tbb $<BUILD_INTERFACE:Boost::headers>)
# One translation unit, so that the hot paths inline across files. Position-independent, so that a
# host can be a shared library; nothing interposes on the kernel's own calls.
set_target_properties(tidewarp_kernel PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
                                                 POSITION_INDEPENDENT_CODE ON)
target_compile_options(tidewarp_kernel PRIVATE -fno-semantic-interposition)
tidewarp_source_target(tidewarp_kernel)
