find_package(CLI11 REQUIRED)
find_package(TBB REQUIRED)
find_package(Boost REQUIRED)

add_subdirectory(app/report)

add_executable(tidewarp
  program/main.cpp
  app/io/csv.cpp app/io/files.cpp app/io/process.cpp app/io/values.cpp
  app/run/job.cpp app/run/json.cpp app/run/scaling_json.cpp app/run/list.cpp app/run/run.cpp app/run/tables.cpp app/run/trace.cpp
  app/sweep/cluster.cpp app/sweep/interval.cpp app/sweep/launcher.cpp app/sweep/ledger.cpp
  app/sweep/plan.cpp app/sweep/row_store.cpp
  app/sweep/summary.cpp app/sweep/sweep.cpp
  program/study/chcs.cpp program/study/study.cpp program/study/tugboat.cpp)
target_link_libraries(tidewarp PRIVATE tidewarp_models tidewarp::report tidewarp::jemalloc
                      CLI11::CLI11 TBB::tbb Boost::headers ${CMAKE_DL_LIBS})
tidewarp_source_target(tidewarp)
# No event runs in this code, and it compiles in half the time.
target_compile_options(tidewarp PRIVATE $<$<CONFIG:Release>:-O1>)

# The program finds the MPI module by one relative path, in the build tree and once installed.
file(RELATIVE_PATH module_folder ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/tidewarp)
target_compile_definitions(tidewarp PRIVATE TIDEWARP_VERSION="${PROJECT_VERSION}"
                           TIDEWARP_MPI_MODULE="${module_folder}/tidewarp_mpi.so")

option(TIDEWARP_USE_MPI "Let sweeps run under mpirun, if MPI is found" ON)
if(TIDEWARP_USE_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
if(TIDEWARP_USE_MPI AND MPI_CXX_FOUND)
  add_library(tidewarp_mpi MODULE app/sweep/mpi_module.cpp)
  target_include_directories(tidewarp_mpi PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(tidewarp_mpi PRIVATE MPI::MPI_CXX)
  get_target_property(program_folder tidewarp RUNTIME_OUTPUT_DIRECTORY)
  if(NOT program_folder)
    set(program_folder ${CMAKE_CURRENT_BINARY_DIR})
  endif()
  cmake_path(SET module_folder NORMALIZE ${program_folder}/${module_folder})
  set_target_properties(tidewarp_mpi PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${module_folder})
  tidewarp_source_target(tidewarp_mpi)
  add_dependencies(tidewarp tidewarp_mpi)
endif()
