find_package(fmt REQUIRED)
pkg_check_modules(LIBLO REQUIRED IMPORTED_TARGET GLOBAL liblo)
partiald_library(protocol fmt::fmt PkgConfig::LIBLO)
