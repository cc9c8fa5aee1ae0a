find_package(Threads REQUIRED)
find_package(TBB REQUIRED)
find_package(Boost REQUIRED)

add_library(tidewarp_kernel STATIC
  src/bytes/archive.cpp
  src/bytes/codec.cpp
  src/bytes/handler_index.cpp
  src/bytes/shapes.cpp
  src/bytes/share_map.cpp
  src/diagnosis/calibration.cpp
  src/diagnosis/handler_times.cpp
  src/diagnosis/phase_loads.cpp
  src/diagnosis/recorders.cpp
  src/drivers/claims.cpp
  src/drivers/emulator.cpp
  src/drivers/helpers.cpp
  src/drivers/pinning.cpp
  src/drivers/sites.cpp
  src/drivers/threads.cpp
  src/drivers/topology.cpp
  src/host/backstage.cpp
  src/host/crashes.cpp
  src/host/kernel.cpp
  src/host/post_mortem.cpp
  src/host/report.cpp
  src/host/resolve_options.cpp
  src/host/simulation.cpp
  src/host/snapshots.cpp
  src/host/starter.cpp
  src/host/watchdog.cpp
  src/lp/executor.cpp
  src/lp/handler_watch.cpp
  src/lp/lp_table.cpp
  src/lp/random.cpp
  src/placement/balancer.cpp
  src/placement/graph_cut.cpp
  src/placement/page_homes.cpp
  src/placement/partition.cpp
  src/placement/profile.cpp
  src/placement/seating.cpp
  src/ranks/accounts.cpp
  src/ranks/agreement.cpp
  src/ranks/council.cpp
  src/ranks/gateway.cpp
  src/ranks/helmsman.cpp
  src/ranks/layout.cpp
  src/ranks/mirror.cpp
  src/ranks/porter.cpp
  src/ranks/rank.cpp
  src/ranks/ranks_engine.cpp
  src/ranks/start_post.cpp
  src/ranks/time_warp_ranks.cpp
  src/ranks/window_ranks.cpp
  src/run/supervisor.cpp
  src/sequential/check_mode.cpp
  src/sequential/event_list.cpp
  src/sequential/sequential_engine.cpp
  src/sequential/shared_data.cpp
  src/snapshot/image.cpp
  src/snapshot/journal.cpp
  src/snapshot/parts.cpp
  src/stamp/path.cpp
  src/steering/bookmaker.cpp
  src/steering/governor.cpp
  src/steering/optimistic_engine.cpp
  src/steering/planner.cpp
  src/steering/scoreboard.cpp
  src/support/arena.cpp
  src/support/huge_pages.cpp
  src/support/limits.cpp
  src/support/memory_nodes.cpp
  src/support/parallel.cpp
  src/support/process_memory.cpp
  src/support/shared_pages.cpp
  src/support/text.cpp
  src/team/inbox.cpp
  src/team/memory_guard.cpp
  src/team/moving_in.cpp
  src/team/outbox.cpp
  src/team/output_exchange.cpp
  src/team/team.cpp
  src/time_warp/execution.cpp
  src/time_warp/fossil_collector.cpp
  src/time_warp/gvt.cpp
  src/time_warp/rollback.cpp
  src/time_warp/state_saver.cpp
  src/time_warp/suspended_sends.cpp
  src/time_warp/time_warp_crew.cpp
  src/time_warp/worker.cpp
  src/windows/epoch.cpp
  src/windows/lp_sweep.cpp
  src/windows/ordered_sweep.cpp
  src/windows/window_crew.cpp
  src/windows/window_worker.cpp
  src/windows/windows.cpp)
add_library(tidewarp::kernel ALIAS tidewarp_kernel)
target_compile_features(tidewarp_kernel PUBLIC cxx_std_20)
target_include_directories(tidewarp_kernel
                           PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                           PRIVATE src)
target_link_libraries(tidewarp_kernel
                      PRIVATE Threads::Threads TBB::tbb $<BUILD_INTERFACE:Boost::headers>)

set(optional_libraries "")
macro(tidewarp_link_if_found library otherwise)
  string(TOUPPER ${library} name)
  include(${PROJECT_SOURCE_DIR}/cmake/${library}.cmake)
  if(TIDEWARP_USE_${name} AND TARGET tidewarp::${library})
    target_link_libraries(tidewarp_kernel PRIVATE tidewarp::${library})
    target_compile_definitions(tidewarp_kernel PRIVATE TIDEWARP_HAS_${name})
    list(APPEND optional_libraries ${library})
  else()
    message(NOTICE "Tidewarp is built without ${library} (Debian: lib${library}-dev). ${otherwise}")
  endif()
endmacro()
tidewarp_link_if_found(metis
  "The automatic partition will balance load, but only in runs of consecutive ids, whatever the traffic.")
tidewarp_link_if_found(hwloc
  "Pinned workers will take processors in the order of their numbers, whatever their cores and sockets.")
set(TIDEWARP_OPTIONAL_LIBRARIES ${optional_libraries} PARENT_SCOPE)

# Only headers, which no user of the kernel needs.
find_path(TIDEWARP_CEREAL_INCLUDE_DIR cereal/archives/binary.hpp)
if(TIDEWARP_USE_CEREAL AND TIDEWARP_CEREAL_INCLUDE_DIR)
  target_include_directories(tidewarp_kernel SYSTEM PRIVATE ${TIDEWARP_CEREAL_INCLUDE_DIR})
  target_compile_definitions(tidewarp_kernel PRIVATE TIDEWARP_HAS_CEREAL)
else()
  message(NOTICE "Tidewarp is built without cereal (Debian: libcereal-dev). It will refuse to save "
                 "or load a snapshot, and to run over ranks.")
endif()

# One translation unit, so that the hot paths inline across files. Position-independent, so that a
# host can be a shared library; nothing interposes on the kernel's own calls.
set_target_properties(tidewarp_kernel PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
                                                 POSITION_INDEPENDENT_CODE ON)
target_compile_options(tidewarp_kernel PRIVATE -fno-semantic-interposition)
# GCC would otherwise spend its allowance for inlining before it gets to the hot paths, and pass
# neighbouring fields through vector registers, which lengthens the chain from event to event.
target_compile_options(tidewarp_kernel PRIVATE
  "$<$<CXX_COMPILER_ID:GNU>:--param=inline-unit-growth=100;-fno-tree-slp-vectorize>")
tidewarp_source_target(tidewarp_kernel)
