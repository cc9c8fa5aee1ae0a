find_package(TBB REQUIRED)
find_package(Boost REQUIRED)

add_subdirectory(report)

# Runs a model once. It is a target of its own so that the models' tests need no more.
add_library(tidewarp_host OBJECT
  host/course.cpp host/host.cpp host/keeper.cpp host/snapshot.cpp host/warnings.cpp)
target_link_libraries(tidewarp_host PUBLIC tidewarp::lps nlohmann_json::nlohmann_json)

add_library(tidewarp_app STATIC $<TARGET_OBJECTS:tidewarp_host>
  app.cpp catalog.cpp
  cli/model_commands.cpp cli/syntax.cpp
  io/csv.cpp io/files.cpp io/launcher.cpp io/process.cpp io/values.cpp
  run/distribute.cpp run/facts.cpp run/job.cpp run/json.cpp run/list.cpp run/run.cpp
  run/scaling_json.cpp run/tables.cpp
  sweep/cluster.cpp sweep/interval.cpp sweep/ledger.cpp sweep/plan.cpp
  sweep/row_store.cpp sweep/summary.cpp sweep/sweep.cpp
  trace/event_file.cpp trace/row_files.cpp trace/stream.cpp trace/trajectory.cpp trace/type_names.cpp
  verify/event_log.cpp verify/stress.cpp verify/verifier.cpp)
add_library(tidewarp::app ALIAS tidewarp_app)
target_include_directories(tidewarp_app
                           PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
# A bare "dl" would be taken for a user's target of that name.
list(TRANSFORM CMAKE_DL_LIBS PREPEND -l OUTPUT_VARIABLE loader)
target_link_libraries(tidewarp_app PUBLIC tidewarp::lps tidewarp::report
                      PRIVATE TBB::tbb $<BUILD_INTERFACE:Boost::headers> ${loader})
set(module tidewarp/tidewarp_mpi.so)
target_compile_definitions(tidewarp_app
  PRIVATE FMT_HEADER_ONLY TIDEWARP_VERSION="${PROJECT_VERSION}"
          TIDEWARP_MODULE_FROM_PROGRAM="${TIDEWARP_LIB_FROM_BIN}/${module}"
  INTERFACE "$<BUILD_INTERFACE:TIDEWARP_MPI_MODULE=\"${TIDEWARP_LIB_FOLDER}/${module}\">"
            "$<INSTALL_INTERFACE:TIDEWARP_MPI_MODULE=\"$<INSTALL_PREFIX>/${CMAKE_INSTALL_LIBDIR}/${module}\">")
foreach(target tidewarp_host tidewarp_app)
  tidewarp_app_internals(${target})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
endforeach()

if(TARGET tidewarp::mpi)
  add_library(tidewarp_mpi MODULE io/mpi_module.cpp)
  target_include_directories(tidewarp_mpi PRIVATE ${PROJECT_SOURCE_DIR}
                             ${PROJECT_SOURCE_DIR}/kernel/include ${PROJECT_SOURCE_DIR}/mpi/include)
  target_link_libraries(tidewarp_mpi PRIVATE MPI::MPI_CXX)
  set_target_properties(tidewarp_mpi PROPERTIES PREFIX ""
                        LIBRARY_OUTPUT_DIRECTORY ${TIDEWARP_LIB_FOLDER}/tidewarp)
  tidewarp_source_target(tidewarp_mpi)
  add_dependencies(tidewarp_app tidewarp_mpi)
endif()
