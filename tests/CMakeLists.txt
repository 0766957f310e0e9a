add_subdirectory(unit)
add_subdirectory(stress)
add_subdirectory(bench)
