#include "sound/hbwt/harmonic_data.h"

#include "dsp/hbwt/warped_wavelets.h"
#include "dsp/units.h"
#include "sound/hbwt/burst_weights.h"

namespace partiald {

PitchTrack HarmonicData::pitchTrack() const {
  std::vector<double> knotsHz;
  knotsHz.reserve(pitch.values.size());
  for (const int32_t units : pitch.values)
    knotsHz.push_back(std::exp2(units / kPitchUnitsPerOctave));
  return {pitchStart / sampleRateHz, pitchHop / sampleRateHz, std::move(knotsHz)};
}

double HarmonicData::energyOf(int32_t quantised) const {
  return std::exp(quantised * energyStepQuarterDb * (std::numbers::ln10 / 40));
}

double HarmonicData::blockEnergy(size_t channel, size_t level, size_t block) const {
  return energyOf(energies.row(channel)[level * blockCount + block]);
}

std::vector<double> HarmonicData::meanEnergies(size_t channel, size_t skipped) const {
  const std::vector<double> weights = burstWeights(*this, channel);
  std::vector<double> means(levels);
  for (size_t level = 0; level < levels; ++level) {
    for (size_t block = skipped; block + skipped < blockCount; ++block) {
      means[level] += weights[block] * blockEnergy(channel, level, block);
    }
    means[level] /= blockCount - 2 * skipped;
  }
  return means;
}

std::vector<double> HarmonicData::cutoffsRadians(size_t channel) const {
  if (refined == 0) return cutoffsToRadians(std::vector<int32_t>(levels));
  return cutoffsToRadians(cutoffs.row(channel));
}

std::vector<double> HarmonicData::warpedBandEnergies(size_t channel) const {
  if (refined == 0) return meanEnergies(channel);
  std::vector<double> bands;
  for (const int32_t quantised : warpedEnergies.row(channel)) bands.push_back(energyOf(quantised));
  return bands;
}

std::vector<double> cutoffsToRadians(std::span<const int32_t> cutoffs) {
  std::vector<double> radians(cutoffs.size());
  for (size_t level = 0; level < cutoffs.size(); ++level) {
    const double octaves = cutoffs[level] / HarmonicData::kCutoffUnitsPerOctave;
    radians[level] = kPi * std::exp2(octaves - level - 1);
  }
  return radians;
}

bool cutoffsUsable(std::span<const double> radians, double maxWarp) {
  double above = kPi;
  for (const double cutoff : radians) {
    if (cutoff >= above) return false;
    above = cutoff;
  }
  return WarpedWavelets(radians).strongestWarp() <= maxWarp;
}

}  // namespace partiald
