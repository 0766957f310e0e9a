#include "dsp/hbwt/daubechies.h"

#include <array>
#include <cmath>

namespace partiald {
namespace {

constexpr std::array<double, kDaubechiesTaps> kLowPass{
    0.11154074335010947,  0.49462389039845306,   0.7511339080210954,   0.31525035170919763,
    -0.22626469396543983, -0.12976686756726194,  0.09750160558732304,  0.027522865530305727,
    -0.03158203931748603, 0.0005538422011614961, 0.004777257510945511, -0.0010773010853084796};

/// How far before the signal the first coefficient's filter starts.
constexpr ptrdiff_t kLead = kDaubechiesTaps - 2;

constexpr double highPass(size_t tap) {
  return (tap % 2 == 0 ? 1 : -1) * kLowPass[kDaubechiesTaps - 1 - tap];
}

std::vector<double> extended(std::span<const double> signal, Extension extension) {
  const auto length = static_cast<ptrdiff_t>(signal.size());
  std::vector<double> padded(signal.size() + 2 * kLead + 1);
  for (ptrdiff_t index = -kLead; index <= length + kLead; ++index) {
    if (index >= 0 && index < length) {
      padded[index + kLead] = signal[index];
    } else if (extension == Extension::Mirror) {
      padded[index + kLead] = signal[mirroredIndex(index, length)];
    }
  }
  return padded;
}

}  // namespace

size_t waveletBandLength(size_t length, size_t levels) {
  for (size_t level = 0; level < levels; ++level) length = (length + kDaubechiesTaps - 1) / 2;
  return length;
}

double waveletCentre(size_t level, size_t coefficient) {
  return std::ldexp(coefficient - 4.5, static_cast<int>(level)) + 8.5;
}

WaveletBands waveletAnalyze(std::span<const double> signal, size_t levels, Extension extension) {
  WaveletBands bands{.scale = {signal.begin(), signal.end()}};
  for (size_t level = 0; level < levels; ++level) {
    const std::vector<double> padded = extended(bands.scale, extension);
    bands.scale.resize(waveletBandLength(bands.scale.size(), 1));
    std::vector<double>& detail = bands.details.emplace_back(bands.scale.size());
    for (size_t m = 0; m < detail.size(); ++m) {
      double low = 0, high = 0;
      for (size_t tap = 0; tap < kDaubechiesTaps; ++tap) {
        low += kLowPass[tap] * padded[2 * m + tap];
        high += highPass(tap) * padded[2 * m + tap];
      }
      bands.scale[m] = low;
      detail[m] = high;
    }
  }
  return bands;
}

std::vector<double> waveletSynthesize(const WaveletBands& bands, size_t length) {
  std::vector<double> signal = bands.scale;
  for (size_t level = bands.details.size(); level-- > 0;) {
    const std::vector<double>& detail = bands.details[level];
    const size_t finerLength = waveletBandLength(length, level);
    std::vector<double> padded(finerLength + 2 * kLead + 1);
    for (size_t m = 0; m < waveletBandLength(finerLength, 1); ++m) {
      const double low = m < signal.size() ? signal[m] : 0;
      const double high = m < detail.size() ? detail[m] : 0;
      for (size_t tap = 0; tap < kDaubechiesTaps; ++tap) {
        padded[2 * m + tap] += low * kLowPass[tap] + high * highPass(tap);
      }
    }
    signal.assign(padded.begin() + kLead, padded.end() - kLead - 1);
  }
  return signal;
}

double lowPassShare(double cosineOfFrequency) {
  // Daubechies' polynomial in y = sin^2(w / 2).
  const double y = (1 - cosineOfFrequency) / 2;
  const double cube = (1 - y) * (1 - y) * (1 - y);
  return cube * cube * (1 + y * (6 + y * (21 + y * (56 + y * (126 + y * 252)))));
}

size_t mirroredIndex(ptrdiff_t index, size_t length) {
  const auto period = static_cast<ptrdiff_t>(2 * length);
  const ptrdiff_t folded = (index % period + period) % period;
  return folded < period / 2 ? folded : period - 1 - folded;
}

}  // namespace partiald
