#pragma once

#include <complex>
#include <map>
#include <span>
#include <vector>

#include "analysis/cwt/morlet_bank.h"
#include "dsp/fft.h"

namespace partiald {

/// Wavelet coefficients over time, turned down to 0 Hz and sampled no faster than they need be.
/// A cosine at a scale's centre has its own amplitude as their modulus.
struct Baseband {
  std::span<const std::complex<float>> values;
  /// The signal's frames from one value to the next: a power of two.
  size_t stepFrames = 1;
  /// Times the frame, this is the phase that was taken out.
  double carrierRadiansPerFrame = 0;
};

/// Some neighbouring scales of a bank, taken together.
struct ScaleBand {
  size_t first = 0;
  /// How much of each scale, from `first` on, belongs to the band.
  std::vector<float> shares;
  double carrierHz = 0;
};

/// The continuous wavelet transform of one signal at a time, through its spectrum. The signal is
/// taken to repeat after the next power of two. A Baseband is valid until the next call.
class WaveletTransform {
 public:
  explicit WaveletTransform(double sampleRateHz) : sampleRateHz_(sampleRateHz) {}

  void load(std::span<const float> signal);
  /// The width of the flat spectrum that is as concentrated as the signal's.
  double occupiedHz() const;

  Baseband coefficients(const MorletScale& scale, size_t maxStepFrames);
  /// The band's share of the whole bank's sum, so that the real parts of all bands add up to the
  /// signal. Sampled often enough to interpolate.
  Baseband sumOf(const ScaleBand& band, std::span<const MorletScale> bank, size_t maxStepFrames);

 private:
  size_t binAtOrAbove(double frequencyHz) const;
  /// Filters by gains_, which start at `firstBin`.
  Baseband invert(size_t firstBin, double carrierHz, size_t oversampling, size_t maxStepFrames);
  ComplexFft<float>& fftOfSize(size_t size);

  double sampleRateHz_;
  size_t size_ = 0;
  double binHz_ = 0;
  /// Of the analytic signal.
  std::vector<std::complex<float>> spectrum_;
  std::vector<float> gains_;
  std::map<size_t, ComplexFft<float>> ffts_;
};

}  // namespace partiald
