tidewarp_read_asset(plain_model ${PROJECT_SOURCE_DIR}/examples/ring.cpp)
tidewarp_read_asset(devs_model ${PROJECT_SOURCE_DIR}/examples/devs_ring.cpp)
configure_file(new/templates.cpp.in templates.cpp @ONLY)

add_executable(tidewarp main.cpp new/new_project.cpp ${CMAKE_CURRENT_BINARY_DIR}/templates.cpp
                        study/chcs.cpp study/study.cpp study/tugboat.cpp)
target_link_libraries(tidewarp PRIVATE tidewarp_models tidewarp::app tidewarp::jemalloc fmt::fmt)
tidewarp_app_internals(tidewarp)
target_compile_definitions(tidewarp PRIVATE
                           TIDEWARP_PACKAGE_FOLDER="${TIDEWARP_LIB_FROM_BIN}/cmake/tidewarp")
set_target_properties(tidewarp PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${TIDEWARP_PROGRAM_FOLDER})
