add_subdirectory(basic)
add_subdirectory(devs)
add_subdirectory(gpss)
