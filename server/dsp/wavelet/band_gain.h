#pragma once

#include <cstddef>
#include <cstdint>

#include "dsp/random.h"
#include "dsp/wavelet/band_ops.h"

namespace partiald {

/// Weighs one band's samples or coefficients by a gain and a random factor, and measures the
/// result.
///
/// The random factor follows the thesis "Discrete Wavelet Transform in Pure Data": on every tick of
/// 2 ms there is a chance of drawing a new value, which is then held. The step to it is smoothed
/// over one tick. Time is counted in the band's own samples, so two bands with the same seed and
/// the same calls move together.
class BandGain {
 public:
  struct Controls {
    float gain = 1;
    /// Of a draw on each tick, 0..1.
    float drawChance = 0;
    /// The random factor lies within this distance of 1.
    float depth = 0;
  };

  BandGain(double samplePeriodSeconds, uint64_t seed);

  /// The first call sets the gain at once; later ones are ramped to by weigh().
  void set(const Controls& controls);
  /// The gain arrives at its setting `rampSamples` from now, which is at least `count`.
  void weigh(float* samples, size_t count, size_t rampSamples) {
    measured_ += count;
    if (gain_ != controls_.gain || isRandomised()) return weighMoving(samples, count, rampSamples);
    energy_ += weighSamples(samples, count, nullptr, gain_);
  }
  /// The mean square of what was weighed since the last call, or the last answer if nothing was.
  float takeMeanSquare();

 private:
  bool isRandomised() const { return controls_.depth != 0 || factorFrom_ != 1 || factorTo_ != 1; }
  void weighMoving(float* samples, size_t count, size_t rampSamples);
  float nextRandomFactor();

  Controls controls_;
  bool started_ = false;
  float gain_ = 1;

  Random random_;
  float ticksPerSample_;
  float tickPhase_ = 0;
  float draw_ = 0;
  float factorFrom_ = 1, factorTo_ = 1;

  float energy_ = 0, meanSquare_ = 0;
  size_t measured_ = 0;
};

}  // namespace partiald
