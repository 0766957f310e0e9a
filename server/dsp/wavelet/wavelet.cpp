#include "dsp/wavelet/wavelet.h"

#include <numeric>

namespace partiald {

Wavelet Wavelet::haar() { return {.predict = {1, 0}, .update = {0, 0.5F}}; }

Wavelet Wavelet::interpolating(size_t taps) {
  const auto distance = [taps](size_t tap) { return 2.0 * tap + 1 - taps; };
  std::vector<double> mask(taps, 1);
  for (size_t tap = 0; tap < taps; ++tap) {
    for (size_t other = 0; other < taps; ++other) {
      if (other != tap) mask[tap] *= distance(other) / (distance(other) - distance(tap));
    }
  }
  return fromMask(mask);
}

Wavelet Wavelet::fromMask(const std::vector<double>& mask) {
  const double sum = std::accumulate(mask.begin(), mask.end(), 0.0);
  Wavelet wavelet;
  for (const double tap : mask) {
    wavelet.predict.push_back(static_cast<float>(tap / sum));
    wavelet.update.push_back(static_cast<float>(tap / sum / 2));
  }
  return wavelet;
}

}  // namespace partiald
