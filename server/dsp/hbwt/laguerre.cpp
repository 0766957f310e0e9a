#include "dsp/hbwt/laguerre.h"

#include <bit>
#include <complex>

#include "dsp/fft.h"
#include "dsp/units.h"

namespace partiald {
namespace {

/// A signal's spectrum at any frequency.
class Spectrum {
 public:
  explicit Spectrum(std::span<const double> signal)
      : size_(std::bit_ceil(2 * signal.size() + 4 * kReach)),
        centre_(signal.size() / 2),
        fft_(size_) {
    // Dividing by the Gaussian's transform here undoes the smoothing that `at` does.
    for (size_t index = 0; index < signal.size(); ++index) {
      const double turns = (static_cast<double>(index) - centre_) / size_;
      fft_.samples()[(index + size_ - centre_) % size_] =
          signal[index] * std::exp(kPi * kPi * turns * turns / kSharpness) *
          std::sqrt(kSharpness / kPi);
    }
    fft_.forward();
  }

  /// For 0..pi.
  std::complex<double> at(double radians) {
    const double position = radians / kTwoPi * size_;
    const ptrdiff_t first = static_cast<ptrdiff_t>(position) - kReach + 1;
    // Neighbouring weights of a Gaussian differ by a ratio that itself changes by a constant one.
    const double distance = first - position, ratioStep = std::exp(-2 * kSharpness);
    double weight = std::exp(-kSharpness * distance * distance);
    double ratio = std::exp(-kSharpness * (2 * distance + 1));
    std::complex<double> sum;
    for (ptrdiff_t index = first; index < first + 2 * kReach; ++index) {
      sum += weight * bin(index);
      weight *= ratio;
      ratio *= ratioStep;
    }
    return sum * std::polar(1.0, -radians * centre_);
  }

 private:
  static constexpr ptrdiff_t kReach = 9;
  /// Balances truncation against aliasing at twofold oversampling.
  static constexpr double kSharpness = 0.75 * kPi / kReach;

  std::complex<double> bin(ptrdiff_t index) {
    if (index < 0) return std::conj(fft_.bins()[-index]);
    return index < std::ssize(fft_.bins()) ? fft_.bins()[index]
                                           : std::conj(fft_.bins()[size_ - index]);
  }

  size_t size_, centre_;
  RealFft<double> fft_;
};

}  // namespace

double warpRadians(double radians, double d) {
  return radians + 2 * std::atan(d * std::sin(radians) / (1 - d * std::cos(radians)));
}

size_t laguerreLength(size_t length, double d) {
  const double stretched = length * (1 + std::abs(d)) + 10 * std::cbrt(length) + 10;
  return static_cast<size_t>(std::ceil(stretched / (1 - std::abs(d))));
}

std::vector<double> laguerreTransform(std::span<const double> signal, double d) {
  const size_t length = laguerreLength(signal.size(), d), size = std::bit_ceil(length);
  Spectrum spectrum(signal);
  RealFft<double> fft(size);
  const double scale = 1 / (size * std::sqrt(1 - d * d));
  for (size_t bin = 0; bin < fft.bins().size(); ++bin) {
    const double radians = warpRadians(kTwoPi * bin / size, -d);
    fft.bins()[bin] = spectrum.at(radians) * (1.0 - d * std::polar(1.0, -radians)) * scale;
  }
  fft.inverse();
  const auto kept = fft.samples().first(length);
  return {kept.begin(), kept.end()};
}

}  // namespace partiald
