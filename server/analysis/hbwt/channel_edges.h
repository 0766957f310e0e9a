#pragma once

#include <span>
#include <vector>

#include "analysis/hbwt/period_analyzer.h"

// Whatever is abrupt at the ends of the steady part would be modelled as a burst of noise.

namespace partiald {

/// How many of the first `most` frames still belong to the attack, in that their harmonics move far
/// more than they do in the rest of the note. In a restless note it looks on for a calm place.
size_t unsettledFrames(const Channels& channels, size_t most);

/// A channel with `margin` more frames at each end. They mirror it, but carry on the slope of its
/// outer `reach` frames, so that a swelling or turning harmonic has no corner.
std::vector<double> withMargins(std::span<const float> channel, size_t margin, size_t reach);

}  // namespace partiald
