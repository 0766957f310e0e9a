#include "dsp/hbwt/sideband_noise.h"

#include <algorithm>

#include "dsp/fft.h"
#include "dsp/hbwt/daubechies.h"
#include "dsp/hbwt/noise_kernels.h"

namespace partiald {
namespace {

/// How many of a level's wavelets overlap any one frame: eleven, and one for the rotation's tails.
constexpr size_t kOverlap = kDaubechiesTaps;
/// Draws that let an AR filter settle before its coefficients are heard.
constexpr size_t kSettlingDraws = 12;

PairFilter rotatedWavelet(size_t level) {
  const size_t spacing = size_t{2} << level, size = 32 * spacing;
  WaveletBands impulse{.details = std::vector<std::vector<double>>(level + 1)};
  impulse.details[level].resize(kOverlap);
  impulse.details[level].back() = 1;
  RealFft<double> fft(size);
  std::ranges::copy(waveletSynthesize(impulse, size), fft.samples().begin());
  fft.forward();
  PairFilter wavelet = SidebandRotation(size).after(fft.bins());
  // The wavelet starts at frame spacing + 10, and is 11 spacings less 10 frames long.
  const auto first = static_cast<ptrdiff_t>(spacing / 2 + 5);
  for (std::vector<double>* taps : {&wavelet.direct, &wavelet.cross}) {
    taps->erase(taps->begin(), taps->begin() + first);
    taps->resize(kOverlap * spacing);
  }
  return wavelet;
}

const std::vector<PairFilter>& rotatedWavelets() {
  static const std::vector<PairFilter> wavelets = [] {
    std::vector<PairFilter> all(kMaxNoiseLevels);
    for (size_t level = 0; level < all.size(); ++level) all[level] = rotatedWavelet(level);
    return all;
  }();
  return wavelets;
}

size_t historyRows(const NoiseColour& colour) {
  return colour.warpedTaps.empty() ? colour.levels * kOverlap : 2 * colour.warpedReach + 1;
}

}  // namespace

SidebandNoise::SidebandNoise(const NoiseColour& colour)
    : colour_(colour),
      wavelets_(&rotatedWavelets()),
      history_(historyRows(colour) * colour.rowLength),
      scales_(colour.levels * colour.rowLength),
      levelDirect_(colour.rowLength),
      levelCross_(colour.rowLength),
      direct_(colour.rowLength),
      cross_(colour.rowLength) {}

void SidebandNoise::start(uint64_t seed) {
  random_ = Random(seed);
  frame_ = 0;
  if (colour_.arFilters.empty()) {
    noise_kernels::drawWhite(random_.bits(), history_.size(), history_.data());
    newest_ = {};
    return;
  }
  for (size_t level = 0; level < colour_.levels; ++level) {
    for (const size_t age : {0, 1}) std::fill_n(coefficients(level, age), colour_.rowLength, 0);
    for (size_t draw = 0; draw < kSettlingDraws + kOverlap; ++draw) {
      drawCoefficients(level, colour_.rowLength);
    }
  }
}

void SidebandNoise::addFrame(const NoiseEnergies& energies, std::span<const float> levelGains,
                             std::span<const float> channelGains, std::span<float> frame) {
  const size_t channels = frame.size();
  const bool warped = !colour_.warpedTaps.empty();
  ++frame_;
  if (warped) {
    const size_t newest = (frame_ + colour_.warpedReach) % historyRows(colour_);
    noise_kernels::drawWhite(random_.bits(), channels, row(newest));
  }
  std::fill_n(direct_.begin(), paddedRow(channels), 0);
  std::fill_n(cross_.begin(), paddedRow(channels), 0);
  for (size_t level = 0; level < colour_.levels; ++level) {
    warped ? filterLevel(level, channels) : synthesizeLevel(level, channels);
    const size_t offset = level * colour_.rowLength;
    noise_kernels::addScaled(
        {levelDirect_.data(), levelCross_.data()},
        {energies.from + offset, energies.to + offset, energies.mix, energies.approach},
        levelGains[level], channels, &scales_[offset], {direct_.data(), cross_.data()});
  }
  // Channel 0 has no partner. Its two parts together are an allpass.
  frame[0] += channelGains[0] * (direct_[0] + cross_[0]);
  for (size_t left = 1, right = 2; right < channels; left += 2, right += 2) {
    frame[left] += channelGains[left] * direct_[left] + channelGains[right] * cross_[right];
    frame[right] += channelGains[right] * direct_[right] + channelGains[left] * cross_[left];
  }
}

float* SidebandNoise::coefficients(size_t level, size_t age) {
  return row(level * kOverlap + (newest_[level] + age) % kOverlap);
}

void SidebandNoise::drawCoefficients(size_t level, size_t channels) {
  newest_[level] = (newest_[level] + kOverlap - 1) % kOverlap;
  noise_kernels::drawWhite(random_.bits(), channels, coefficients(level, 0));
  if (colour_.arFilters.empty()) return;
  noise_kernels::colour(&colour_.arFilters[3 * level * colour_.rowLength], colour_.rowLength,
                        coefficients(level, 1), coefficients(level, 2), channels,
                        coefficients(level, 0));
}

void SidebandNoise::synthesizeLevel(size_t level, size_t channels) {
  const size_t spacing = size_t{2} << level;
  // Offset so that no two levels draw on the same frame.
  const size_t phase = (frame_ + spacing / 2) & (spacing - 1);
  if (phase == 0) drawCoefficients(level, channels);
  const PairFilter& wavelet = (*wavelets_)[level];
  std::array<noise_kernels::WaveletTap, kOverlap> taps;
  for (size_t age = 0; age < kOverlap; ++age) {
    taps[age] = {coefficients(level, age),
                 static_cast<float>(wavelet.direct[phase + age * spacing]),
                 static_cast<float>(wavelet.cross[phase + age * spacing])};
  }
  noise_kernels::sumWavelets(taps, channels, {levelDirect_.data(), levelCross_.data()});
}

void SidebandNoise::filterLevel(size_t level, size_t channels) {
  const size_t reach = colour_.warpedReach;
  noise_kernels::filterRing(history_.data(), frame_ % historyRows(colour_),
                            &colour_.warpedTaps[2 * level * (reach + 1) * colour_.rowLength], reach,
                            colour_.rowLength, channels, {levelDirect_.data(), levelCross_.data()});
}

}  // namespace partiald
