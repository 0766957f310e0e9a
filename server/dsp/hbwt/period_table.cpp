#include "dsp/hbwt/period_table.h"

#include <algorithm>
#include <array>
#include <bit>

#include "dsp/hbwt/padded_row.h"
#include "dsp/units.h"

namespace partiald {
namespace {

constexpr size_t kTaps = 8;
constexpr size_t kPhases = 256;
/// The Kaiser-Bessel shape that best suits an oversampling of 1.5 (Beatty et al., 2005).
constexpr double kBeta = 16.5;
constexpr size_t kMinFftSize = 32;

/// A table spans two periods, and `channels` give it as many harmonics. Oversampled by 1.5.
constexpr size_t fftSizeFor(size_t channels) {
  return std::max(kMinFftSize, std::bit_ceil(3 * channels));
}

constexpr size_t kMaxFftSize = fftSizeFor(kMaxSidebandChannels);

/// The kernel at a distance in table entries. Its transform is 1 at DC.
double kaiserBessel(double distance) {
  const double across = 2 * distance / kTaps;
  return std::cyl_bessel_i(0.0, kBeta * std::sqrt(std::max(0.0, 1 - across * across))) * kBeta /
         (kTaps * std::sinh(kBeta));
}

double kaiserBesselTransform(double cyclesPerEntry) {
  const double angle = kPi * kTaps * cyclesPerEntry;
  const double root = std::sqrt(kBeta * kBeta - angle * angle);
  return std::sinh(root) / root * kBeta / std::sinh(kBeta);
}

}  // namespace

struct PeriodTable::Kernel {
  struct alignas(64) Phase {
    std::array<float, kTaps> weights, slopes;
  };

  Kernel() {
    for (size_t tap = 0; tap < kTaps; ++tap) {
      const double distance = tap + 1.0 - kTaps / 2.0;
      double weight = kaiserBessel(distance);
      for (size_t phase = 0; phase < kPhases; ++phase) {
        const double next = kaiserBessel(distance - (phase + 1.0) / kPhases);
        phases[phase].weights[tap] = static_cast<float>(weight);
        phases[phase].slopes[tap] = static_cast<float>(next - weight);
        weight = next;
      }
    }
    for (size_t bin = 0; bin < binGains.size(); ++bin) {
      const double droop = kaiserBesselTransform(static_cast<double>(bin) / kMaxFftSize);
      binGains[bin] = static_cast<float>(std::sqrt(0.5) / 4 / droop);
    }
  }

  std::array<Phase, kPhases> phases;
  /// For the largest FFT: the Fourier series' constant factor, over the kernel's droop.
  std::array<float, kMaxFftSize / 3 + 1> binGains;
};

PeriodWorkspace::PeriodWorkspace(size_t maxChannels)
    : frame(maxChannels + 1), harmonics(1 + 2 * paddedRow(maxChannels / 2)) {
  for (size_t size = kMinFftSize; size <= fftSizeFor(maxChannels); size *= 2) {
    ffts.emplace_back(size);
  }
}

PeriodTable::PeriodTable(size_t maxChannels)
    : previous_(maxChannels + 1), table_(fftSizeFor(maxChannels) / 2 + kTaps) {
  static const Kernel kernel;
  kernel_ = &kernel;
}

void PeriodTable::silence() {
  std::fill_n(previous_.begin(), previousChannels_, 0);
  previousChannels_ = periodLength_ = 0;
}

void PeriodTable::advance(PeriodWorkspace& workspace, size_t channels) {
  const size_t span = std::max(channels, previousChannels_), size = fftSizeFor(span);
  periodLength_ = span > 0 ? size / 2 : 0;
  if (span == 0) return;
  RealFft<float>& fft = workspace.ffts[std::countr_zero(size / kMinFftSize)];
  const auto bins = fft.bins();
  const float* frame = workspace.frame.data();
  // With w = next + (-1)^q previous, term q of the series is e^(3 pi j / 4) (w_q + j w_(q-1)) / 4.
  // That puts the period in the middle of the table, with room on both sides for the kernel.
  const size_t gainStride = kMaxFftSize / size;
  float sign = 1, below = 0;
  for (size_t q = 0; q <= span; ++q) {
    const float w = frame[q] + sign * previous_[q], gain = kernel_->binGains[q * gainStride];
    bins[q] = {-gain * (w + below), gain * (w - below)};
    sign = -sign;
    below = frame[q] + sign * previous_[q];
  }
  bins[0] = 2 * bins[0].real();
  std::ranges::fill(bins.subspan(span + 1), 0);
  fft.inverse();
  std::ranges::copy(fft.samples().subspan(size / 4 + 1 - kTaps / 2, periodLength_ + kTaps),
                    table_.begin());
  std::copy_n(frame, span, previous_.begin());
  previousChannels_ = channels;
}

size_t PeriodTable::read(PeriodCursor& cursor, std::span<float> out) const {
  const auto resolution = static_cast<double>(periodLength_ * kPhases);
  double phase = cursor.phase, step = cursor.step;
  size_t count = 0;
  for (; count < out.size() && phase < 1; ++count) {
    std::array<float, kTaps / 2> sums{};
    if (periodLength_ > 0) {
      const double position = phase * resolution;
      const auto index = static_cast<uint32_t>(position);
      const auto between = static_cast<float>(position - index);
      const auto& [weights, slopes] = kernel_->phases[index % kPhases];
      const float* entries = &table_[index / kPhases];
      // In two halves, which compilers turn into four-lane SIMD on every platform.
      for (size_t low = 0, high = kTaps / 2; low < kTaps / 2; ++low, ++high) {
        sums[low] = entries[low] * (weights[low] + between * slopes[low]) +
                    entries[high] * (weights[high] + between * slopes[high]);
      }
    }
    out[count] = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    phase += step;
    step += cursor.slope;
  }
  cursor.phase = phase;
  cursor.step = step;
  return count;
}

}  // namespace partiald
