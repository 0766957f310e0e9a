#pragma once

#include <memory>
#include <string>
#include <vector>

#include "analysis/analysis_options.h"
#include "sound/audio_sound.h"
#include "sound/harmonic_model.h"

namespace partiald {

const std::vector<OptionSpec>& hbwtOptionSpecs();

/// Models the mean of a sound's channels. Throws if it has no stable pitch or too few periods.
std::shared_ptr<const HarmonicModel> analyzeHbwt(const AudioSound& sound,
                                                 const AnalysisOptions& options,
                                                 const Progress& progress);

/// An SVG file of the harmonics, and of the strongest ones' measured and modelled sidebands.
std::string plotHbwtSvg(const HarmonicModel& model);

/// A row for each harmonic: its level, and each sideband's regression.
std::vector<std::vector<SoundFact>> harmonicTable(const HarmonicModel& model);

}  // namespace partiald
