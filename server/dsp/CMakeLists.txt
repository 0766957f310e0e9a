pkg_check_modules(HIGHWAY REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3 fftw3f)
partiald_library(dsp PkgConfig::HIGHWAY PkgConfig::FFTW Threads::Threads)
# Kernels assume vectors of a size known at compile time, which rules out SVE.
target_compile_definitions(partiald_dsp PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_AVX3_DL|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
