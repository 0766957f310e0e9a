#pragma once

#include <cstdint>
#include <vector>

#include "analysis/hbwt/period_analyzer.h"
#include "sound/hbwt/harmonic_data.h"

namespace partiald {

/// Splits every channel into its harmonic and its noise, and fills the tables of `data` that have a
/// row a channel. The header of `data` says how; one that is not `refined` is also quantised
/// coarsely. Empty `cutoffs` are chosen for each sideband.
void modelChannels(const Channels& channels, const std::vector<int32_t>& cutoffs,
                   HarmonicData& data, const Progress& progress);

}  // namespace partiald
