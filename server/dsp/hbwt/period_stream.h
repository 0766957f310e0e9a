#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "dsp/fft.h"

namespace partiald {

/// The most CosineBank channels that can be played: one beside DC, and two for each harmonic.
inline constexpr size_t kMaxSidebandChannels = 2047;

/// The transforms and scratch space that all of a node's PeriodStreams share.
class PeriodWorkspace {
 public:
  explicit PeriodWorkspace(size_t maxChannels);

 private:
  friend class PeriodStream;
  struct Kernel;

  const Kernel* kernel_;
  /// Powers of two, ascending. FFTW does not allocate for these.
  std::vector<RealFft<float>> ffts_;
  std::vector<float> frame_;
};

/// A pitch in cycles a sample, which moves in a straight line across a block. At most 1/2.
struct PitchRamp {
  double from = 0, to = 0;
};

/// CosineBank's synthesis in continuous time, so at any pitch and sample rate, with no delay.
///
/// Between the centres of two frames, the overlapping windows and cosines add up to a Fourier
/// series in multiples of half the fundamental. One FFT a period tabulates it, and an 8-tap
/// Kaiser-Bessel kernel, whose droop is undone in the spectrum, reads it with images below -100 dB.
/// The number of channels may change from any frame to the next.
///
/// Frames are in units of amplitude: CosineBank's times sqrt(2/P). Only construction allocates.
class PeriodStream {
 public:
  explicit PeriodStream(size_t maxChannels);

  /// Starts at `phase` cycles, 0..1, past a frame's centre.
  void start(double phase);
  double phase() const { return phase_; }

  /// Writes `out`. `fill(frame, cyclesAhead)` supplies each frame that this needs, whose centre
  /// lies that many cycles after the start of the block. It gets zeros, and returns how many count.
  template <typename Fill>
  void render(PeriodWorkspace& workspace, PitchRamp pitch, std::span<float> out, const Fill& fill) {
    const std::span<float> frame = workspace.frame_;
    double cyclesAhead = 1 - phase_;
    if (starting_) {
      keep(frame.first(fill(frame, cyclesAhead - 1)));
      tabulate(workspace, fill(frame, cyclesAhead));
      starting_ = false;
    }
    const double slope = (pitch.to - pitch.from) / out.size();
    double step = pitch.from + slope / 2;
    while (!out.empty()) {
      if (phase_ >= 1) {
        phase_ -= 1;
        tabulate(workspace, fill(frame, ++cyclesAhead));
      }
      out = out.subspan(read(*workspace.kernel_, step, slope, out));
    }
  }

 private:
  /// Makes `frame` the previous one, and zeroes it.
  void keep(std::span<float> frame);
  /// Tabulates the period from the previous frame to the workspace's.
  void tabulate(PeriodWorkspace& workspace, size_t channels);
  /// Reads until the period or `out` ends, and returns how many samples that was.
  size_t read(const PeriodWorkspace::Kernel& kernel, double& step, double slope,
              std::span<float> out);

  std::vector<float> previous_, table_;
  size_t previousChannels_ = 0;
  /// Table entries in the current period; 0 if it is silent.
  size_t periodLength_ = 0;
  double phase_ = 0;
  bool starting_ = true;
};

}  // namespace partiald
