#pragma once

#include <span>
#include <vector>

#include "analysis/partials/analysis_input.h"

namespace partiald {

/// A stretch of a sound, such as a note or a syllable, that one set of bands can serve.
struct Passage {
  size_t firstFrame = 0, endFrame = 0;
  /// The course of the pitch from firstFrame on, every pitchStepFrames: in octaves above 1 Hz, or
  /// NaN where there is none. It may be out by a constant whole ratio.
  std::vector<float> pitchOctaves;
  size_t pitchStepFrames = 1;
};

/// Cuts a sound before onsets, where its pitch leaps or has wandered far, and at least every 6 s.
/// Cuts lie on multiples of `gridFrames`, and at least five of those apart.
std::vector<Passage> findPassages(const AnalysisInput& input, std::span<const size_t> onsets,
                                  size_t gridFrames, const Progress& progress);

}  // namespace partiald
