#include "fuzzing.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  partiald::fuzz({data, size});
  return 0;
}
