#pragma once

// The lifting transform written straight from its equations, in doubles, in dwt~'s interleaved
// order.

#include <cstdint>
#include <vector>

#include "dsp/wavelet/wavelet.h"

namespace reference {

using Signal = std::vector<double>;

/// Adds to every second value at this level the weighted sum of its neighbours in between.
inline void liftStep(Signal& values, int64_t half, int64_t first, const std::vector<float>& taps,
                     double sign) {
  const int64_t size = std::ssize(values), count = std::ssize(taps);
  double* const data = values.data();
  for (int64_t index = first; index < size; index += 2 * half) {
    for (int64_t tap = 0; tap < count; ++tap) {
      data[index] += sign * taps[tap] * data[(index + (2 * tap + 1 - count) * half) & (size - 1)];
    }
  }
}

inline Signal forward(Signal values, const partiald::Wavelet& wavelet, size_t levels) {
  for (int64_t half = 1; half < int64_t{1} << levels; half *= 2) {
    liftStep(values, half, half, wavelet.predict, -1);
    liftStep(values, half, 0, wavelet.update, 1);
  }
  return values;
}

inline Signal inverse(Signal values, const partiald::Wavelet& wavelet, size_t levels) {
  for (int64_t half = (int64_t{1} << levels) / 2; half > 0; half /= 2) {
    liftStep(values, half, 0, wavelet.update, -1);
    liftStep(values, half, half, wavelet.predict, 1);
  }
  return values;
}

inline size_t bandOfIndex(size_t index, size_t levels) {
  size_t band = 0;
  while (band < levels && (index >> band) % 2 == 0) ++band;
  return band;
}

}  // namespace reference
