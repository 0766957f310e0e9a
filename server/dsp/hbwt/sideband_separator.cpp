#include "dsp/hbwt/sideband_separator.h"

#include "dsp/hbwt/daubechies.h"
#include "dsp/units.h"

namespace partiald {
namespace {

std::vector<double> mirrored(std::span<const double> channel, ptrdiff_t reach) {
  std::vector<double> padded(channel.size() + 2 * reach);
  for (ptrdiff_t index = 0; index < std::ssize(padded); ++index) {
    padded[index] = channel[mirroredIndex(index - reach, channel.size())];
  }
  return padded;
}

}  // namespace

PairFilter separatorTaps(ptrdiff_t reach) {
  constexpr ptrdiff_t kSize = 4096;
  const PairFilter ideal =
      SidebandRotation(kSize).after(std::vector<std::complex<double>>(kSize / 2 + 1, 1));
  PairFilter taps;
  for (ptrdiff_t lag = -reach; lag <= reach; ++lag) {
    const double window = (1 + std::cos(kPi * lag / (reach + 1))) / 2;
    taps.direct.push_back(window * ideal.direct[(lag + kSize) % kSize]);
    taps.cross.push_back(window * ideal.cross[(lag + kSize) % kSize]);
  }
  return taps;
}

void separateSidebands(const PairFilter& taps, std::span<double> left, std::span<double> right) {
  const auto& [c, s] = taps;
  const ptrdiff_t reach = std::ssize(c) / 2;
  const std::vector<double> mixedLeft = mirrored(left, reach), mixedRight = mirrored(right, reach);
  for (size_t frame = 0; frame < left.size(); ++frame) {
    double leftSum = 0, rightSum = 0;
    for (size_t tap = 0; tap < c.size(); ++tap) {
      const size_t source = frame + 2 * reach - tap;
      leftSum += c[tap] * mixedLeft[source] - s[tap] * mixedRight[source];
      rightSum += c[tap] * mixedRight[source] - s[tap] * mixedLeft[source];
    }
    left[frame] = leftSum;
    right[frame] = rightSum;
  }
}

SidebandRotation::SidebandRotation(size_t fftSize) : fft_(fftSize) {
  for (size_t bin = 0; bin < fft_.bins().size(); ++bin) {
    const double u = 2.0 * bin / fftSize, length = std::sqrt(2 + 2 * u * u) * fftSize;
    cosines_.push_back((1 + u) / length);
    sines_.push_back((1 - u) / length);
  }
}

PairFilter SidebandRotation::after(std::span<const std::complex<double>> response) {
  const auto taps = [&](const std::vector<double>& gains, std::complex<double> turn) {
    for (size_t bin = 0; bin < gains.size(); ++bin)
      fft_.bins()[bin] = response[bin] * turn * gains[bin];
    fft_.inverse();
    return std::vector<double>(fft_.samples().begin(), fft_.samples().end());
  };
  return {taps(cosines_, 1), taps(sines_, {0, -1})};
}

}  // namespace partiald
