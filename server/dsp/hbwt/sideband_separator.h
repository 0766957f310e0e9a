#pragma once

#include <complex>
#include <span>
#include <vector>

#include "dsp/fft.h"

// Close to a harmonic, CosineBank's two channels hear both sidebands almost equally: they are 3 dB
// apart at a sixteenth of the fundamental. A frequency-dependent rotation of the pair, which keeps
// its power, parts them by over 40 dB. With c even and s odd, and * a convolution over frames:
//
//     analysis:   R' = c*R - s*L,  L' = c*L - s*R
//     synthesis:  R' = c*R + s*L,  L' = c*L + s*R
//
// It does not preserve a constant, so the harmonics themselves are kept unrotated.

namespace partiald {

/// A filter from one channel of a pair to itself, and to the other.
struct PairFilter {
  std::vector<double> direct, cross;
};

/// c and s, from lag -reach to reach, which is under 1024. They do not part what lies within about
/// f0 / reach of the harmonic.
PairFilter separatorTaps(ptrdiff_t reach);

/// The analysis direction, in place.
void separateSidebands(const PairFilter& taps, std::span<double> left, std::span<double> right);

/// The synthesis direction, in series with other filters.
class SidebandRotation {
 public:
  explicit SidebandRotation(size_t fftSize);

  /// `response` is the bins of a real FFT, from 0 to pi. The taps are circular: negative lags last.
  PairFilter after(std::span<const std::complex<double>> response);

 private:
  RealFft<double> fft_;
  /// Of the angle pi/4 - atan(u) at the frequency pi u, with the inverse FFT's factor.
  std::vector<double> cosines_, sines_;
};

}  // namespace partiald
