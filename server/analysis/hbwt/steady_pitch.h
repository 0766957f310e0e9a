#pragma once

#include <span>
#include <string_view>

#include "analysis/analysis_options.h"
#include "protocol/error.h"
#include "sound/hbwt/pitch_track.h"

namespace partiald {

/// The refusal of a sound that harmonic-band wavelets do not suit.
Error noStablePitch(std::string_view reason);
/// Throws unless `periods` are enough to tell a harmonic from its sidebands.
void requireEnoughPeriods(double periods);

/// YIN's pitch over the steady part of a sound, which spans the first to the last stretch that is
/// periodic, and even in pitch and level. `pitchHz` is roughly the median, or 0 if unknown. Throws
/// if there is none.
PitchTrack trackSteadyPitch(std::span<const float> sound, double sampleRateHz, double pitchHz,
                            const Progress& progress);

}  // namespace partiald
