add_executable(stress stress.cpp random_edits.cpp)
target_link_libraries(stress partiald_control)
add_test(NAME stress COMMAND stress 2000)
