#pragma once

#include <vector>

#include "analysis/analysis_options.h"
#include "analysis/cwt/wavelet_transform.h"

namespace partiald {

/// Which moments of a signal a scalegram sums over.
struct MomentMap {
  /// An attack counts for little, since the transient will hold what the partials miss of it.
  static constexpr float kAttackWeight = 0.05F;

  size_t stepFrames = 1;
  /// For each step: 0 in the margins, kAttackWeight, or 1.
  std::vector<float> weights;

  float weightAt(size_t frame) const {
    return frame / stepFrames < weights.size() ? weights[frame / stepFrames] : 0;
  }
};

/// One scale's coefficients, averaged over time. All 0 if the scale was skipped.
struct ScaleLevel {
  double modulus = 0;
  double power = 0;
  /// The share of the energy that lies in attacks, unweighted.
  double attackShare = 0;
};

ScaleLevel levelOf(const Baseband& coefficients, const MomentMap& moments);

/// The scalegram of `bank`, coarse to fine: a first pass at one scale an octave finds where the
/// sound is, and only scales near an octave within `rangeDb` of the strongest are computed.
std::vector<ScaleLevel> scalegramOf(WaveletTransform& transform, std::span<const MorletScale> bank,
                                    const MomentMap& moments, double rangeDb,
                                    const Progress& progress);

/// A maximum of the scalegram, with its scales from valley to valley.
struct ScalegramPeak {
  ScaleBand band;
  ScaleLevel level;
  /// Whether it stands clear of the scales around it.
  bool prominent = false;
  /// The power of the steady noise in the band, as far as its valleys show any.
  double noisePower = 0;
};

/// The maxima above `leastModulus`, strongest first, but for the ripples of steady noise and those
/// that sound only in attacks. `seconds` is the time that the scalegram was summed over.
std::vector<ScalegramPeak> peaksOf(std::span<const ScaleLevel> scalegram,
                                   std::span<const MorletScale> bank, double leastModulus,
                                   double seconds);

}  // namespace partiald
