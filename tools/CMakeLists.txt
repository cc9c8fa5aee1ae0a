add_subdirectory(app)
if(TIDEWARP_BUILD_PROGRAM)
  add_subdirectory(program)
endif()
