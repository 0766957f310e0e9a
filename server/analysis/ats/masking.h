#pragma once

#include <span>

#include "analysis/ats/spectral_peaks.h"

namespace partiald {

/// Sets the signal-to-mask ratio of peaks that are in order of frequency, on the scale of ATS
/// (Pampin, 1999): a peak's mask starts 50 dB below it, and falls by 27 dB a Bark downwards and
/// less steeply upwards the louder it is. An unmasked peak's ratio is its level, where
/// `loudestAmplitude` counts as 100 dB.
void rateMasking(std::span<SpectralPeak> peaks, double loudestAmplitude);

}  // namespace partiald
