find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

add_library(tidewarp_models STATIC catalog.cpp parameters.cpp run.cpp work.cpp)
target_include_directories(tidewarp_models PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(tidewarp_models PUBLIC tidewarp::lps fmt::fmt nlohmann_json::nlohmann_json)
tidewarp_source_target(tidewarp_models)

add_subdirectory(basic)
add_subdirectory(devs)
add_subdirectory(gpss)
