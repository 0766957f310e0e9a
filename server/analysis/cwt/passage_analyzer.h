#pragma once

#include <array>
#include <optional>

#include "analysis/cwt/band_envelope.h"

namespace partiald {

/// Each partial has one of these hops, each half the one before.
inline constexpr size_t kHopLevels = 6;
/// The most partials of one passage at each. This bounds a model's size a second.
inline constexpr std::array<size_t, kHopLevels> kMostPartialsAtHop{128, 64, 48, 24, 12, 6};

using TracksByHop = std::array<std::vector<Track>, kHopLevels>;

struct PassageSettings {
  double divisions = 0, q = 0;
  /// If not given, a fifth of the pitch.
  std::optional<double> maxStepHz;
  /// If not given, estimated for each passage. 0 means none.
  std::optional<double> pitchHz;
  bool followsPitch = true;
  /// Partials are sought this far below the strongest.
  double rangeDb = 0;
  /// Breakpoints are close enough for all the errors together to lie this far below the sound.
  double accuracyDb = 0;
  size_t maxPartials = 0;
  /// The longest hop: a power of two.
  size_t gridFrames = 0;
};

/// Finds the partials of one passage at a time. Those of neighbours cross-fade over the last
/// `gridFrames` of the earlier one.
class PassageAnalyzer {
 public:
  PassageAnalyzer(const AnalysisInput& input, std::span<const size_t> onsets,
                  const PassageSettings& settings);

  void analyze(const Passage& passage, TracksByHop& tracks, const Progress& progress);

 private:
  /// A passage with its margins, as transform_ holds it.
  struct Excerpt {
    size_t frameCount = 0;
    PitchWarp warp;
    /// In warped time, as are the moments.
    std::vector<float> samples;
    MomentMap moments;
    double seconds = 0;
    /// The mean squared amplitude that errors and thresholds are measured against.
    double power = 0;
  };
  using HopCounts = std::array<size_t, kHopLevels>;

  size_t marginFrames() const;
  /// A recording that is cut off makes every band ring, so steady partials are held from here on,
  /// and left for the fit to correct.
  size_t trustedEnd(const Passage& passage) const;
  Excerpt load(const Passage& passage);
  MomentMap momentsOf(const Passage& passage, const PitchWarp& warp) const;
  std::vector<MorletScale> bankWithStep(double maxStepHz) const;
  std::vector<ScalegramPeak> peaksIn(const Excerpt& excerpt, std::span<const MorletScale> bank,
                                     const Progress& progress);
  /// In warped time; 0 if there is none.
  double pitchHzOf(const Excerpt& excerpt, const Progress& progress);
  std::optional<size_t> hopLevelFor(const BandEnvelope& envelope, const ScalegramPeak& peak,
                                    double errorBudget, size_t leastLevel,
                                    const HopCounts& counts) const;
  /// What lies past trustedEnd(), as a mean over the passage; 0 if the partial is steady there.
  double movingPowerAtEnd(const BandEnvelope& envelope, const Passage& passage) const;
  Track trackOf(const BandEnvelope& envelope, const Passage& passage, size_t hopFrames) const;

  const AnalysisInput& input_;
  std::span<const size_t> onsets_;
  PassageSettings settings_;
  double meanPower_;
  WaveletTransform transform_;
};

}  // namespace partiald
