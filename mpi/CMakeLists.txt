# tidewarp::mpi, if MPI is found. It is only headers, so it adds nothing to what the kernel links.

option(TIDEWARP_USE_MPI "Let a model, or a sweep, run under mpirun, if MPI is found" ON)
if(TIDEWARP_USE_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX GLOBAL)
endif()
if(TIDEWARP_USE_MPI AND MPI_CXX_FOUND)
  add_library(tidewarp_mpi_headers INTERFACE)
  add_library(tidewarp::mpi ALIAS tidewarp_mpi_headers)
  target_include_directories(tidewarp_mpi_headers INTERFACE ${CMAKE_CURRENT_SOURCE_DIR}/include)
  target_link_libraries(tidewarp_mpi_headers INTERFACE tidewarp::kernel MPI::MPI_CXX)
endif()
