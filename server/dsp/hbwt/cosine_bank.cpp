#include "dsp/hbwt/cosine_bank.h"

#include <algorithm>

#include "dsp/units.h"

namespace partiald {

CosineBank::CosineBank(size_t channels) : fft_(2 * channels) {
  const auto period = static_cast<double>(channels);
  for (size_t l = 0; l < 2 * channels; ++l) {
    const double window = std::sqrt(2 / period) * std::sin(kPi * (l + 0.5) / (2 * period));
    sampleTwiddles_.push_back(std::polar(window, -kPi * l / (2 * period)));
  }
  for (size_t p = 0; p < channels; ++p) {
    // Reduced as an integer, so that large banks lose no precision.
    const size_t eighths = (2 * p + 1) * (channels + 1) % (8 * channels);
    channelTwiddles_.push_back(std::polar(1.0, -kPi * eighths / (4 * period)));
  }
}

void CosineBank::analyze(std::span<const double> samples, std::span<double> frame) {
  const auto data = fft_.data();
  for (size_t l = 0; l < data.size(); ++l) data[l] = samples[l] * sampleTwiddles_[l];
  fft_.forward();
  for (size_t p = 0; p < frame.size(); ++p) frame[p] = (data[p] * channelTwiddles_[p]).real();
}

void CosineBank::synthesize(std::span<const double> frame, std::span<double> samples) {
  const auto data = fft_.data();
  std::fill(data.begin(), data.end(), 0);
  for (size_t p = 0; p < frame.size(); ++p) data[p] = frame[p] * channelTwiddles_[p];
  fft_.forward();
  for (size_t l = 0; l < data.size(); ++l) samples[l] += (data[l] * sampleTwiddles_[l]).real();
}

}  // namespace partiald
