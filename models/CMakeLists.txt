add_library(tidewarp_models STATIC catalog.cpp work.cpp)
target_include_directories(tidewarp_models PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(tidewarp_models PUBLIC tidewarp::lps PRIVATE fmt::fmt)
tidewarp_source_target(tidewarp_models)

add_subdirectory(basic)
add_subdirectory(devs)
add_subdirectory(gpss)
