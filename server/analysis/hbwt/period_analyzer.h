#pragma once

#include <span>
#include <vector>

#include "analysis/analysis_options.h"
#include "sound/hbwt/pitch_track.h"

namespace partiald {

/// For each CosineBank channel, its value in every frame, in units of amplitude.
using Channels = std::vector<std::vector<float>>;

/// The pitch-synchronous filter bank. It resamples a sound along a pitch track so that every period
/// has the same length, which keeps each harmonic between its two channels through any vibrato.
struct PeriodAnalyzer {
  std::span<const float> samples;
  double sampleRateHz = 0;
  size_t harmonicCount = 0;

  /// Frame i is centred on cycle i + 1, and only frames that the track covers are made.
  Channels channels(const PitchTrack& pitch, const Progress& progress) const;

  /// Moves `rough` onto knots `hop` samples apart from sample `start`, and locks it to the phases
  /// of the harmonics. It is left as smooth as the sound allows, because jitter in the track would
  /// itself put sidebands on every harmonic.
  PitchTrack refine(const PitchTrack& rough, size_t start, size_t hop,
                    const Progress& progress) const;
};

}  // namespace partiald
