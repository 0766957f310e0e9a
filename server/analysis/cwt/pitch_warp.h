#pragma once

#include <span>
#include <vector>

#include "analysis/cwt/passages.h"

namespace partiald {

/// A change of clock under which a passage's pitch is steady, so that vibrato and glides do not
/// carry harmonics from band to band. Time is only ever slowed, down to the lowest pitch, so
/// nothing aliases. Frames count from the start of an excerpt around the passage.
class PitchWarp {
 public:
  /// Changes nothing.
  PitchWarp() = default;
  /// The passage begins `marginFrames` into an excerpt of `frameCount`. A pitch that is steady
  /// already, or absent, changes nothing.
  PitchWarp(const Passage& passage, size_t marginFrames, size_t frameCount);

  bool changesTime() const { return !knots_.empty(); }
  double warpedFrame(double frame) const;
  /// Warped frames for each frame, on average.
  double meanStretch() const;
  std::vector<float> apply(std::span<const float> excerpt) const;

 private:
  static constexpr size_t kKnotFrames = 16;

  /// warpedFrame() at every kKnotFrames.
  std::vector<double> knots_;
};

}  // namespace partiald
