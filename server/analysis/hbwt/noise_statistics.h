#pragma once

#include <array>
#include <span>
#include <vector>

// What is kept of a sideband's wavelet coefficients in place of their values.

namespace partiald {

/// One level's coefficients, less those centred beyond the ends of the signal.
class DetailBand {
 public:
  /// Levels count from 1. `frames` is the length of the signal.
  DetailBand(std::span<const double> coefficients, size_t level, size_t frames);

  /// The mean square around the centre of each of `blocks` equal stretches of the signal.
  std::vector<double> blockEnergies(size_t blocks) const;
  /// The reflection coefficients of a second-order LPC fit, made after dividing by the envelope
  /// that such energies trace.
  std::array<double, 2> reflections(std::span<const double> energies) const;

 private:
  double frameOf(size_t index) const { return firstFrame_ + index * spacing_; }

  std::vector<double> values_;
  double frames_, spacing_, firstFrame_ = 0;
};

/// The mean square that each band of WarpedWavelets would have if time were not dispersed.
std::vector<double> warpedEnergies(std::span<const double> noise,
                                   std::span<const double> cutoffsRadians);

}  // namespace partiald
