#pragma once

#include <span>

#include "analysis/plot/svg_chart.h"

namespace partiald {

/// The lowest and the highest sample of each column.
SvgChart waveformChart(std::span<const float> samples, double sampleRateHz);

/// The modulus of the Morlet transform, with a Q of 24.
SvgChart scalogramChart(std::span<const float> samples, double sampleRateHz);

}  // namespace partiald
