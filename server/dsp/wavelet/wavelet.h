#pragma once

#include <cstddef>
#include <vector>

namespace partiald {

/// A wavelet as two lifting steps (Sweldens, 1996), laid out as in Pd's dwt~. With e and o the even
/// and odd samples, P predict taps p and U update taps u:
///
///     detail[k] = o[k] - sum p[m] e[k + m - P/2 + 1]
///     smooth[k] = e[k] + sum u[m] detail[k + m - U/2]
///
/// Both counts are even, from 2 to kMaxTaps. There is no sqrt(2) scaling.
///
/// A transform of L levels has L + 1 bands: band 0 is the detail of level 1, the finest, and band L
/// is the scaling band, the smooth part of level L.
struct Wavelet {
  static constexpr size_t kMaxTaps = 62;

  static Wavelet haar();
  /// Predicts by Lagrange interpolation through an even number of `taps`.
  static Wavelet interpolating(size_t taps);
  /// Predicts with the mask scaled to a sum of 1, and updates with half that. The sum is not zero.
  static Wavelet fromMask(const std::vector<double>& mask);

  /// smooth[k] depends on the samples this far to either side of sample 2k.
  size_t reach() const { return predict.size() + update.size() - 2; }

  std::vector<float> predict;
  std::vector<float> update;
};

/// The frames from one coefficient of a band to the next.
inline size_t bandSpacing(size_t band, size_t levels) {
  return size_t{1} << (band < levels ? band + 1 : levels);
}

}  // namespace partiald
