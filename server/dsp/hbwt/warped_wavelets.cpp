#include "dsp/hbwt/warped_wavelets.h"

#include <algorithm>

#include "dsp/hbwt/laguerre.h"
#include "dsp/units.h"

namespace partiald {

WarpedWavelets::WarpedWavelets(std::span<const double> cutoffsRadians) {
  for (double radians : cutoffsRadians) {
    for (const double d : warps_) radians = 2 * warpRadians(radians, d);
    warps_.push_back(std::tan(kPi / 4 - radians / 2));
  }
}

double WarpedWavelets::strongestWarp() const {
  double strongest = 0;
  for (const double d : warps_) strongest = std::max(strongest, std::abs(d));
  return strongest;
}

WaveletBands WarpedWavelets::analyze(std::span<const double> signal) const {
  WaveletBands bands{.scale = {signal.begin(), signal.end()}};
  for (const double d : warps_) {
    WaveletBands step = waveletAnalyze(laguerreTransform(bands.scale, d), 1, Extension::Zero);
    bands.details.push_back(std::move(step.details.front()));
    bands.scale = std::move(step.scale);
  }
  return bands;
}

std::vector<double> WarpedWavelets::synthesize(const WaveletBands& bands, size_t length) const {
  std::vector<size_t> lengths{length};
  for (const double d : warps_) {
    lengths.push_back(waveletBandLength(laguerreLength(lengths.back(), d), 1));
  }
  std::vector<double> signal = bands.scale;
  for (size_t level = warps_.size(); level-- > 0;) {
    const double d = warps_[level];
    const WaveletBands step{{bands.details[level]}, std::move(signal)};
    signal = laguerreTransform(waveletSynthesize(step, laguerreLength(lengths[level], d)), -d);
    signal.resize(lengths[level]);
  }
  return signal;
}

std::vector<std::vector<double>> WarpedWavelets::bandShapes(size_t intervals) const {
  std::vector shapes(warps_.size(), std::vector<double>(intervals + 1));
  for (size_t point = 0; point <= intervals; ++point) {
    double cosine = std::cos(kPi * point / intervals), remaining = 1;
    for (size_t level = 0; level < warps_.size(); ++level) {
      // warpRadians and the doubling by decimation, both applied to the frequency's cosine.
      const double d = warps_[level];
      cosine = ((1 + d * d) * cosine - 2 * d) / (1 + d * d - 2 * d * cosine);
      shapes[level][point] = remaining * lowPassShare(-cosine);
      remaining *= lowPassShare(cosine);
      cosine = 2 * cosine * cosine - 1;
    }
  }
  return shapes;
}

}  // namespace partiald
