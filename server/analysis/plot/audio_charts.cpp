#include "analysis/plot/audio_charts.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "analysis/cwt/wavelet_transform.h"
#include "analysis/plot/level_scale.h"
#include "sound/band_meter.h"

namespace partiald {
namespace {

constexpr auto kColumns = static_cast<size_t>(SvgChart::kWidthPixels);
constexpr size_t kRows = 240;
constexpr double kQ = 24;
// A long sound is transformed in blocks, with an eighth of each as a margin at either end.
constexpr double kLeastBlockSeconds = 2.5;

struct ColumnPowers {
  std::vector<double> sums = std::vector<double>(kColumns), counts = sums;
};

/// Adds the powers of `frameCount` frames, which follow the block's margin and start at
/// `firstFrame` of a sound of `totalFrames`.
void accumulate(const Baseband& band, size_t marginFrames, size_t firstFrame, size_t frameCount,
                size_t totalFrames, ColumnPowers& row) {
  for (size_t frame = 0; frame < frameCount; frame += band.stepFrames) {
    const size_t column = (firstFrame + frame) * kColumns / totalFrames;
    row.sums[column] += std::norm(band.values[(marginFrames + frame) / band.stepFrames]);
    ++row.counts[column];
  }
}

/// Row by row from the bottom.
std::vector<float> moduliOf(std::span<const float> samples, double sampleRateHz,
                            const ChartAxis& frequency) {
  std::vector<float> block(std::bit_ceil(static_cast<size_t>(kLeastBlockSeconds * sampleRateHz)));
  const size_t margin = block.size() / 8, advance = block.size() - 2 * margin;
  const size_t maxStep =
      std::clamp<size_t>(samples.size() / kColumns, std::min<size_t>(16, margin), margin);
  WaveletTransform transform(sampleRateHz);
  std::vector<ColumnPowers> rows(kRows);
  for (size_t first = 0; first < samples.size(); first += advance) {
    copyPadded(samples, static_cast<ptrdiff_t>(first) - static_cast<ptrdiff_t>(margin), block);
    transform.load(block);
    for (size_t row = 0; row < kRows; ++row) {
      const double centreHz = frequencyAt(frequency, (row + 0.5) / kRows);
      accumulate(transform.coefficients({centreHz, centreHz / kQ}, maxStep), margin, first,
                 std::min(advance, samples.size() - first), samples.size(), rows[row]);
    }
  }
  std::vector<float> moduli;
  for (const auto& [sums, counts] : rows) {
    // A short sound has more columns than coefficients; the first column always has one.
    for (size_t column = 0; column < kColumns; ++column) {
      moduli.push_back(counts[column] > 0 ? std::sqrt(sums[column] / counts[column])
                                          : moduli.back());
    }
  }
  return moduli;
}

}  // namespace

SvgChart waveformChart(std::span<const float> samples, double sampleRateHz) {
  std::vector<ChartPoint> strokes;
  float peak = 1e-6F;
  const size_t columnFrames = 1 + samples.size() / kColumns;
  for (size_t first = 0; first < samples.size(); first += columnFrames) {
    const auto [low, high] =
        std::ranges::minmax(samples.subspan(first, std::min(columnFrames, samples.size() - first)));
    strokes.insert(strokes.end(), {{first / sampleRateHz, low}, {first / sampleRateHz, high}});
    peak = std::max({peak, -low, high});
  }
  SvgChart chart("Waveform", timeAxis(samples.size() / sampleRateHz),
                 {"Sample value", -1.1 * peak, 1.1 * peak}, 130);
  chart.addLine(strokes, seriesColour(1), 1.2);
  return chart;
}

SvgChart scalogramChart(std::span<const float> samples, double sampleRateHz) {
  const ChartAxis frequency = frequencyAxis(sampleRateHz);
  std::vector<float> levels = moduliOf(samples, sampleRateHz, frequency);
  const LevelScale scale(std::ranges::max(levels));
  for (float& level : levels) level = scale.levelOf(level);
  SvgChart chart("Morlet scalogram", timeAxis(samples.size() / sampleRateHz), frequency, kRows);
  chart.addHeatMap(levels, kColumns);
  chart.addHeatScale(scale.axis("Modulus"));
  return chart;
}

}  // namespace partiald
