# Built by tests/bench/run alone.
add_executable(block_times EXCLUDE_FROM_ALL block_times.cpp)
target_link_libraries(block_times partiald_control)
add_executable(jack_latency EXCLUDE_FROM_ALL jack_latency.cpp)
target_link_libraries(jack_latency PkgConfig::JACK)
