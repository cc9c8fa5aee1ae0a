add_subdirectory(stats)
add_subdirectory(event_graph)
add_subdirectory(devs)
add_subdirectory(gpss)
