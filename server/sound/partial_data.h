#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "sound/sound.h"

namespace partiald {

inline constexpr size_t kMaxPartials = 65536;
/// Wide enough for any real file, and narrow enough that no later arithmetic overflows.
inline constexpr double kMaxModelRateHz = 1e7, kMaxModelSeconds = 1e6;
/// For a count of frames, and for a hop, a window or a transient in samples.
inline constexpr size_t kMaxModelFrames = 1'000'000'000;
inline constexpr size_t kNoiseBandCount = 25;
/// The critical bands of the ATS format.
inline constexpr std::array<float, kNoiseBandCount + 1> kNoiseBandEdgesHz{
    0,    100,  200,  300,  400,  510,  630,  770,  920,  1080, 1270,  1480,  1720,
    2000, 2320, 2700, 3150, 3700, 4400, 5300, 6400, 7700, 9500, 12000, 15500, 20000};

/// Partials that share their frame times. A cell is at `frame * partialCount + partial`.
///
/// Between frames the amplitude is linear, and the phase is the cubic that meets both frames'
/// phases and frequencies with the least added turn (McAulay and Quatieri, 1986). Amplitude 0 marks
/// a dead cell, whose frequency and phase mean nothing: a birth or death keeps the live cell's
/// frequency and extends its phase.
struct TrackGroup {
  /// Rising; at least one.
  std::vector<double> timesSeconds;
  size_t partialCount = 0;
  /// Linear peak amplitudes.
  std::vector<float> amplitudes;
  std::vector<float> frequenciesHz;
  /// Of a cosine, within -pi..pi. Empty if the model has no phases.
  std::vector<float> phasesRadians;
};

/// The noise that the partials leave. Empty if the model has none.
struct NoiseFrames {
  std::vector<double> timesSeconds;
  /// Each band's true RMS, at `frame * kNoiseBandCount + band`.
  std::vector<float> rms;
};

/// What the partials miss around one onset, as samples at the model's rate.
struct Transient {
  /// The time of the first sample, a little before the onset.
  double startSeconds = 0;
  double onsetSeconds = 0;
  std::vector<float> samples;
};

/// What an analyser or a file says about a sound as sinusoids, noise and transients.
struct PartialData {
  /// Ats or Cwt.
  SoundKind kind = SoundKind::Ats;
  double sampleRateHz = 0;
  double durationSeconds = 0;
  /// 0 if the sound has none, or it has not been estimated.
  double pitchHz = 0;
  /// The ATS header's hop and window, in samples.
  size_t hopFrames = 0;
  size_t windowFrames = 0;
  /// One for ATS; for CWT one for each hop in use. Partials are numbered in file order in a single
  /// group, and by mean frequency across several.
  std::vector<TrackGroup> groups;
  NoiseFrames noise;
  /// In order of time.
  std::vector<Transient> transients;
};

}  // namespace partiald
