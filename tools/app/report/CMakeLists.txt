find_file(TIDEWARP_CHART_JS_LICENCE copyright PATHS /usr/share/doc/libjs-chart.js NO_DEFAULT_PATH
          DOC "The licence of Chart.js")

tidewarp_read_asset(chart_library ${TIDEWARP_CHART_JS})
tidewarp_read_asset(page_script ${CMAKE_CURRENT_SOURCE_DIR}/page.js)
tidewarp_read_asset(page_style ${CMAKE_CURRENT_SOURCE_DIR}/page.css)
if(TIDEWARP_CHART_JS_LICENCE)
  tidewarp_read_asset(chart_library_licence ${TIDEWARP_CHART_JS_LICENCE})
else()
  set(chart_library_licence "The notice is at the head of the library, in this page's source.")
endif()
set(assets ${CMAKE_CURRENT_BINARY_DIR}/assets.cpp)
configure_file(assets.cpp.in ${assets} @ONLY)
set_source_files_properties(${assets} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)

add_library(tidewarp_report STATIC calibrator.cpp findings.cpp html.cpp load_findings.cpp
            machine_probe.cpp page.cpp run_page.cpp run_record.cpp scaling.cpp trials.cpp ${assets})
add_library(tidewarp::report ALIAS tidewarp_report)
target_include_directories(tidewarp_report PRIVATE ${PROJECT_SOURCE_DIR}
                           PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(tidewarp_report PUBLIC tidewarp::kernel)
set_target_properties(tidewarp_report PROPERTIES POSITION_INDEPENDENT_CODE ON)
tidewarp_source_target(tidewarp_report)
target_compile_options(tidewarp_report PRIVATE $<$<CONFIG:Release>:-O1>)
