find_package(ZLIB REQUIRED)
partiald_library(touchosc partiald_protocol ZLIB::ZLIB)
partiald_embed(partiald_touchosc feedback.lua.inc ${CMAKE_CURRENT_SOURCE_DIR}/feedback.lua)
