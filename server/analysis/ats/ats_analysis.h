#pragma once

#include "analysis/partials/analysis_input.h"

namespace partiald {

const std::vector<OptionSpec>& atsOptionSpecs();

/// Spectral peaks, masking, tracking, a least-squares fit, and the residual's noise in 25 bands.
/// The pitch is left at 0.
PartialData analyzeAts(AnalysisInput input, const AnalysisOptions& options,
                       const Progress& progress);

}  // namespace partiald
