file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(partialctl ${sources})
target_link_libraries(partialctl partiald_protocol partiald_touchosc)
target_compile_definitions(partialctl PRIVATE PARTIALD_VERSION="${PROJECT_VERSION}")
