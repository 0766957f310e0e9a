find_package(Boost 1.74 REQUIRED CONFIG)
partiald_library(net partiald_control)
target_link_libraries(partiald_net PRIVATE Boost::headers)
