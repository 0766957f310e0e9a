#pragma once

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

#include "dsp/fft.h"

namespace partiald {

/// The orthonormal P-channel cosine-modulated filter bank (an MDCT with a sine window) of Polotti
/// and Evangelista's harmonic-band wavelets, for any P, odd or even:
///
///     f_p(l) = sqrt(2/P) sin(pi (l + 1/2) / 2P) cos(pi (p + 1/2)(l + 1/2 + P/2) / P)
///
/// When P is a sound's period, channels 2k - 1 and 2k are the left and right sidebands of harmonic
/// k, and a steady harmonic makes both constant. Frames span 2P samples and lie P apart.
/// Not for the audio thread; see PeriodStream.
class CosineBank {
 public:
  explicit CosineBank(size_t channels);

  /// From 2P samples to the first `frame.size()` channels.
  void analyze(std::span<const double> samples, std::span<double> frame);
  /// Adds a frame's 2P samples to `samples`. Channels beyond `frame.size()` count as zero.
  void synthesize(std::span<const double> frame, std::span<double> samples);

 private:
  ComplexFft<double> fft_;
  std::vector<std::complex<double>> sampleTwiddles_, channelTwiddles_;
};

}  // namespace partiald
