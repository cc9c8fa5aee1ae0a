# What `cmake --install` and CPack give. Every path in it is relative, so the tree can be moved.

include(CMakePackageConfigHelpers)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/tidewarp)

# In link order.
set(libraries lps kernel)
file(GLOB include_dirs ${PROJECT_SOURCE_DIR}/kernel/include ${PROJECT_SOURCE_DIR}/mpi/include
                       ${PROJECT_SOURCE_DIR}/lps/*/include)
if(TIDEWARP_HAS_APP)
  list(PREPEND libraries app report)
  list(APPEND include_dirs ${PROJECT_SOURCE_DIR}/tools/app/include
                           ${PROJECT_SOURCE_DIR}/tools/app/report/include)
endif()

foreach(library IN LISTS libraries)
  set_target_properties(tidewarp_${library} PROPERTIES EXPORT_NAME ${library})
  install(TARGETS tidewarp_${library} EXPORT tidewarp-targets
          INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
endforeach()
foreach(dir IN LISTS include_dirs)
  install(DIRECTORY ${dir}/ TYPE INCLUDE)
endforeach()
install(EXPORT tidewarp-targets NAMESPACE tidewarp:: DESTINATION ${package_dir})

# The build folder is a package too, for a project that `tidewarp new` makes from there.
set(built ${TIDEWARP_LIB_FOLDER}/cmake/tidewarp)
export(EXPORT tidewarp-targets NAMESPACE tidewarp:: FILE ${built}/tidewarp-targets.cmake)
file(CONFIGURE OUTPUT ${built}/build-folder.cmake CONTENT "find_dependency(Boost)
set(tidewarp_mpi_includes [[${PROJECT_SOURCE_DIR}/mpi/include]])\n")

configure_package_config_file(cmake/tidewarp-config.cmake.in ${built}/tidewarp-config.cmake
                              INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(${built}/tidewarp-config-version.cmake
                                 COMPATIBILITY SameMajorVersion)
set(modules cmake/hwloc.cmake cmake/jemalloc.cmake cmake/metis.cmake)
foreach(module IN LISTS modules)
  configure_file(${module} ${built}/ COPYONLY)
endforeach()
install(FILES ${built}/tidewarp-config.cmake ${built}/tidewarp-config-version.cmake ${modules}
        DESTINATION ${package_dir})

file(RELATIVE_PATH include_from_lib ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(TRANSFORM libraries PREPEND -ltidewarp_ OUTPUT_VARIABLE link_flags)
foreach(library IN LISTS TIDEWARP_OPTIONAL_LIBRARIES)
  list(APPEND link_flags -l${library})
endforeach()
if(TIDEWARP_HAS_APP AND CMAKE_DL_LIBS)
  list(APPEND link_flags -l${CMAKE_DL_LIBS})
endif()
list(JOIN link_flags " " link_flags)
configure_file(cmake/tidewarp.pc.in tidewarp.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/tidewarp.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)
if(TARGET tidewarp)
  install(TARGETS tidewarp)
endif()
# A component, and so a .deb, of its own: the main one must not depend on MPI.
if(TARGET tidewarp_mpi)
  install(TARGETS tidewarp_mpi LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/tidewarp COMPONENT mpi)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB TGZ)
  set(CPACK_PACKAGE_CONTACT "The Tidewarp project")
  set(CPACK_PACKAGE_FILE_NAME tidewarp-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR})
  set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/packages)
  set(CPACK_SOURCE_IGNORE_FILES /\\.git/ ^${PROJECT_SOURCE_DIR}/build/)
  set(CPACK_VERBATIM_VARIABLES ON)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEB_COMPONENT_INSTALL ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_MAIN_PACKAGE_NAME tidewarp)
  set(CPACK_DEBIAN_MAIN_DESCRIPTION "The libraries, their headers and the tidewarp program.")
  set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS libtbb-dev)
  foreach(library IN LISTS TIDEWARP_OPTIONAL_LIBRARIES)
    string(APPEND CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS ", lib${library}-dev")
  endforeach()
  set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "libjemalloc-dev, tidewarp-mpi")
  set(CPACK_DEBIAN_MPI_DESCRIPTION "Lets Tidewarp's programs spread a model or a sweep over the ranks of mpirun.")
  set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "tidewarp (= ${PROJECT_VERSION})")
  set(CPACK_DEBIAN_MPI_PACKAGE_RECOMMENDS openmpi-bin)
  include(CPack)
endif()
