find_package(ZLIB REQUIRED)
pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(SOXR REQUIRED IMPORTED_TARGET soxr)
partiald_library(sound partiald_dsp partiald_protocol PkgConfig::SNDFILE PkgConfig::SOXR ZLIB::ZLIB)
