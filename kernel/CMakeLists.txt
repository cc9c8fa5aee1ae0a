add_library(tidewarp_kernel INTERFACE)
add_library(tidewarp::kernel ALIAS tidewarp_kernel)
target_include_directories(tidewarp_kernel INTERFACE ${CMAKE_CURRENT_SOURCE_DIR}/include)
