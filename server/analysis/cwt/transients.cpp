#include "analysis/cwt/transients.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "analysis/cwt/scalegram.h"
#include "dsp/units.h"

namespace partiald {
namespace {

constexpr double kBlockSeconds = 0.001;
constexpr size_t kBlocksAhead = 5, kBlocksBehind = 30, kBlocksApart = 50;
constexpr double kPowerLeap = 8;
constexpr double kLeastPowerShare = 1e-4;
// The onset is the first sample to reach this share of the peak that follows.
constexpr float kOnsetShare = 0.3F;
constexpr size_t kBlocksPerReport = 4096;

constexpr double kRiseSeconds = 0.005, kFallSeconds = 0.02;
constexpr double kLeastScaleShare = 1e-3;

/// The sound with `emphasis` times the sample before taken from each sample.
struct Emphasised {
  std::span<const float> samples;
  float emphasis;

  float operator[](size_t frame) const {
    if (frame >= samples.size()) return 0;
    return samples[frame] - (frame > 0 ? emphasis * samples[frame - 1] : 0);
  }
};

class LeapDetector {
 public:
  LeapDetector(Emphasised signal, size_t blockFrames, double leastPower)
      : signal_(signal), blockFrames_(blockFrames), leastPower_(leastPower) {
    for (size_t block = 0; block + 1 < kBlocksAhead; ++block) measure(block);
  }

  /// Call it for every block in turn.
  bool leapsAt(size_t block) {
    measure(block + kBlocksAhead - 1);
    const auto split = powers_.begin() + kBlocksBehind;
    const double behind = std::accumulate(powers_.begin(), split, 0.0) / kBlocksBehind;
    const double ahead = std::accumulate(split, powers_.end(), 0.0) / kBlocksAhead;
    return ahead > std::max(kPowerLeap * behind, leastPower_);
  }

  size_t onsetAfter(size_t block) const {
    const size_t first = block * blockFrames_, end = first + (kBlocksAhead + 2) * blockFrames_;
    float peak = 0;
    for (size_t frame = first; frame < end; ++frame)
      peak = std::max(peak, std::abs(signal_[frame]));
    size_t onset = first;
    while (std::abs(signal_[onset]) < kOnsetShare * peak) ++onset;
    return onset;
  }

 private:
  void measure(size_t block) {
    std::shift_left(powers_.begin(), powers_.end(), 1);
    double energy = 0;
    for (size_t frame = block * blockFrames_; frame < (block + 1) * blockFrames_; ++frame) {
      energy += signal_[frame] * signal_[frame];
    }
    powers_.back() = energy / blockFrames_;
  }

  Emphasised signal_;
  size_t blockFrames_;
  double leastPower_;
  std::array<double, kBlocksBehind + kBlocksAhead> powers_{};
};

/// Replaces the loaded signal by the sum of its scales that matter.
void keepStrongScales(WaveletTransform& transform, std::span<const MorletScale> bank,
                      std::span<float> samples) {
  const MomentMap everyMoment{samples.size(), {1}};
  ScaleBand band;
  for (const MorletScale& scale : bank) {
    band.shares.push_back(
        levelOf(transform.coefficients(scale, samples.size()), everyMoment).modulus);
  }
  const float least = kLeastScaleShare * std::ranges::max(band.shares);
  for (float& share : band.shares) share = share > least ? 1 : 0;
  const Baseband sum = transform.sumOf(band, bank, 1);
  for (size_t frame = 0; frame < samples.size(); ++frame) samples[frame] = sum.values[frame].real();
}

float gateAt(double secondsFromOnset) {
  const double rise = (secondsFromOnset + kTransientLeadSeconds) / kRiseSeconds;
  const double fall = (kTransientTailSeconds - secondsFromOnset) / kFallSeconds;
  return smoothStep(std::clamp(std::min(rise, fall), 0.0, 1.0));
}

}  // namespace

std::vector<size_t> findOnsets(const AnalysisInput& input, const Progress& progress) {
  const size_t blockFrames = std::max(1L, std::lround(kBlockSeconds * input.sampleRateHz));
  const double leastPower = kLeastPowerShare * input.peak * input.peak;
  std::array detectors{LeapDetector({input.samples, 0}, blockFrames, leastPower),
                       LeapDetector({input.samples, 1}, blockFrames, leastPower)};
  std::vector<size_t> onsets;
  for (size_t block = 0, nextAllowed = 0; block * blockFrames < input.samples.size(); ++block) {
    if (block % kBlocksPerReport == 0) progress(1.0 * block * blockFrames / input.samples.size());
    for (LeapDetector& detector : detectors) {
      if (!detector.leapsAt(block) || block < nextAllowed) continue;
      onsets.push_back(detector.onsetAfter(block));
      nextAllowed = block + kBlocksApart;
    }
  }
  return onsets;
}

std::vector<Transient> takeTransients(AnalysisInput& input, std::span<const size_t> onsets,
                                      const MorletBankShape& shape, const Progress& progress) {
  const double rateHz = input.sampleRateHz;
  const std::vector<MorletScale> bank = morletBank(shape, input.lowestHz, rateHz / 2);
  WaveletTransform transform(rateHz);
  std::vector<Transient> transients;
  for (const size_t onset : onsets) {
    progress(1.0 * transients.size() / onsets.size());
    const size_t first = onset - std::min<size_t>(onset, kTransientLeadSeconds * rateHz);
    const size_t end =
        std::min<size_t>(onset + kTransientTailSeconds * rateHz, input.samples.size());
    std::vector<float> samples(input.samples.begin() + first, input.samples.begin() + end);
    transform.load(samples);
    keepStrongScales(transform, bank, samples);
    for (size_t frame = first; frame < end; ++frame) {
      samples[frame - first] *= gateAt((1.0 * frame - onset) / rateHz);
      input.samples[frame] -= samples[frame - first];
    }
    transients.push_back({first / rateHz, onset / rateHz, std::move(samples)});
  }
  return transients;
}

}  // namespace partiald
