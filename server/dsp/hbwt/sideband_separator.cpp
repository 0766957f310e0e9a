#include "dsp/hbwt/sideband_separator.h"

#include "dsp/fft.h"
#include "dsp/hbwt/daubechies.h"
#include "dsp/units.h"

namespace partiald {
namespace {

constexpr ptrdiff_t kReach = 32;

PairFilter designTaps() {
  constexpr ptrdiff_t kSize = 4096;
  const PairFilter ideal =
      withSidebandRotation(std::vector<std::complex<double>>(kSize / 2 + 1, 1));
  PairFilter taps;
  for (ptrdiff_t lag = -kReach; lag <= kReach; ++lag) {
    const double window = (1 + std::cos(kPi * lag / (kReach + 1))) / 2;
    taps.direct.push_back(window * ideal.direct[(lag + kSize) % kSize]);
    taps.cross.push_back(window * ideal.cross[(lag + kSize) % kSize]);
  }
  return taps;
}

std::vector<double> mirrored(std::span<const double> channel) {
  std::vector<double> padded(channel.size() + 2 * kReach);
  for (ptrdiff_t index = 0; index < std::ssize(padded); ++index) {
    padded[index] = channel[mirroredIndex(index - kReach, channel.size())];
  }
  return padded;
}

}  // namespace

const PairFilter& separatorTaps() {
  static const PairFilter taps = designTaps();
  return taps;
}

void separateSidebands(std::span<double> left, std::span<double> right) {
  const auto& [c, s] = separatorTaps();
  const std::vector<double> mixedLeft = mirrored(left), mixedRight = mirrored(right);
  for (size_t frame = 0; frame < left.size(); ++frame) {
    double leftSum = 0, rightSum = 0;
    for (size_t tap = 0; tap < c.size(); ++tap) {
      const size_t source = frame + 2 * kReach - tap;
      leftSum += c[tap] * mixedLeft[source] - s[tap] * mixedRight[source];
      rightSum += c[tap] * mixedRight[source] - s[tap] * mixedLeft[source];
    }
    left[frame] = leftSum;
    right[frame] = rightSum;
  }
}

PairFilter withSidebandRotation(std::span<const std::complex<double>> response) {
  const size_t last = response.size() - 1;
  RealFft<double> fft(2 * last);
  const auto impulseResponse = [&](auto rotation) {
    for (size_t bin = 0; bin <= last; ++bin) {
      fft.bins()[bin] = response[bin] * rotation(static_cast<double>(bin) / last) / (2.0 * last);
    }
    fft.inverse();
    return std::vector<double>(fft.samples().begin(), fft.samples().end());
  };
  // The cosine and sine of the angle pi/4 - atan(u), at the frequency pi u.
  const auto length = [](double u) { return std::sqrt(2 + 2 * u * u); };
  return {impulseResponse([&](double u) { return (1 + u) / length(u); }),
          impulseResponse([&](double u) { return std::complex(0.0, (u - 1) / length(u)); })};
}

}  // namespace partiald
