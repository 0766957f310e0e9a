#pragma once

#include "analysis/ats/spectral_peaks.h"
#include "analysis/partials/analysis_input.h"

namespace partiald {

/// The odd number of frames nearest to a duration.
size_t oddFrames(double seconds, double sampleRateHz);

/// The length of window that suits the sound, from 12 to 190 ms.
///
/// Each length is tried at up to 96 places: the steady sinusoids that it finds are subtracted from
/// the samples at its centre. A window too short to part the partials leaves much, and so does one
/// too long to follow them. Of those that leave nearly the least, the longest is taken, because it
/// tells sinusoids from noise best.
size_t chooseWindowFrames(const AnalysisInput& input, WindowShape shape, const PeakLimits& limits,
                          const Progress& progress);

}  // namespace partiald
