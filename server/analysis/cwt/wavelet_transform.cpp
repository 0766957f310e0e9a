#include "analysis/cwt/wavelet_transform.h"

#include <algorithm>
#include <bit>

#include "dsp/units.h"

namespace partiald {
namespace {

constexpr size_t kLeastSize = 16;
constexpr size_t kBandOversampling = 2;

}  // namespace

ComplexFft<float>& WaveletTransform::fftOfSize(size_t size) {
  return ffts_.try_emplace(size, size).first->second;
}

void WaveletTransform::load(std::span<const float> signal) {
  size_ = std::bit_ceil(std::max(signal.size(), kLeastSize));
  binHz_ = sampleRateHz_ / size_;
  ComplexFft<float>& fft = fftOfSize(size_);
  const auto data = fft.data();
  std::fill(std::copy(signal.begin(), signal.end(), data.begin()), data.end(), 0.0F);
  fft.forward();
  spectrum_.assign(data.begin(), data.begin() + size_ / 2 + 1);
  for (auto& bin : spectrum_) bin *= 2.0F / size_;
  spectrum_.front() /= 2;
  spectrum_.back() /= 2;
}

double WaveletTransform::occupiedHz() const {
  double magnitudes = 0, energy = 0;
  for (const auto& bin : spectrum_) {
    magnitudes += std::sqrt(std::norm(bin));
    energy += std::norm(bin);
  }
  return energy > 0 ? magnitudes * magnitudes / energy * binHz_ : 0;
}

size_t WaveletTransform::binAtOrAbove(double frequencyHz) const {
  return std::clamp<double>(std::ceil(frequencyHz / binHz_), 0, spectrum_.size());
}

Baseband WaveletTransform::invert(size_t firstBin, double carrierHz, size_t oversampling,
                                  size_t maxStepFrames) {
  const ptrdiff_t carrier = std::lround(carrierHz / binHz_);
  const ptrdiff_t lowest = static_cast<ptrdiff_t>(firstBin) - carrier;
  const size_t reach = std::max(std::abs(lowest), std::abs(lowest + std::ssize(gains_)));
  const size_t size = std::min(
      std::bit_ceil(std::max({2 * oversampling * reach, size_ / maxStepFrames, kLeastSize})),
      size_);
  ComplexFft<float>& fft = fftOfSize(size);
  const auto data = fft.data();
  std::ranges::fill(data, 0.0F);
  for (size_t at = 0; at < gains_.size(); ++at) {
    data[(lowest + at) & (size - 1)] = spectrum_[firstBin + at] * gains_[at];
  }
  fft.inverse();
  return {data, size_ / size, kTwoPi * carrier / size_};
}

Baseband WaveletTransform::coefficients(const MorletScale& scale, size_t maxStepFrames) {
  const size_t first = binAtOrAbove(scale.lowHz());
  gains_.resize(binAtOrAbove(scale.highHz()) - first);
  for (size_t at = 0; at < gains_.size(); ++at) gains_[at] = scale.gainAt((first + at) * binHz_);
  return invert(first, scale.centreHz, 1, maxStepFrames);
}

Baseband WaveletTransform::sumOf(const ScaleBand& band, std::span<const MorletScale> bank,
                                 size_t maxStepFrames) {
  size_t first = spectrum_.size(), end = 0;
  for (const MorletScale& scale : bank.subspan(band.first, band.shares.size())) {
    first = std::min(first, binAtOrAbove(scale.lowHz()));
    end = std::max(end, binAtOrAbove(scale.highHz()));
  }
  gains_.assign(end - first, 0);
  std::vector<float> totals(gains_.size(), 1e-20F);
  for (size_t index = 0; index < bank.size(); ++index) {
    const MorletScale& scale = bank[index];
    const bool belongs = index >= band.first && index - band.first < band.shares.size();
    const float share = belongs ? band.shares[index - band.first] : 0;
    const size_t last = std::min(end, binAtOrAbove(scale.highHz()));
    for (size_t bin = std::max(first, binAtOrAbove(scale.lowHz())); bin < last; ++bin) {
      const float gain = scale.gainAt(bin * binHz_);
      gains_[bin - first] += share * gain;
      totals[bin - first] += gain;
    }
  }
  for (size_t at = 0; at < gains_.size(); ++at) gains_[at] /= totals[at];
  return invert(first, band.carrierHz, kBandOversampling, maxStepFrames);
}

}  // namespace partiald
