#include "dsp/wavelet/band_gain.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace partiald {
namespace {

constexpr double kTickSeconds = 0.002;

}  // namespace

BandGain::BandGain(double samplePeriodSeconds, uint64_t seed)
    : random_(seed), ticksPerSample_(samplePeriodSeconds / kTickSeconds) {}

void BandGain::set(const Controls& controls) {
  controls_ = controls;
  if (!started_) gain_ = controls.gain;
  started_ = true;
}

void BandGain::weighMoving(float* samples, size_t count, size_t rampSamples) {
  const bool randomised = isRandomised();
  if (count == 0) return;
  const float step = (controls_.gain - gain_) / rampSamples;
  std::array<float, kMaxBlockFrames> curve;
  for (size_t done = 0; done < count; done += curve.size()) {
    const size_t length = std::min(curve.size(), count - done);
    for (size_t index = 0; index < length; ++index) {
      const float gain = gain_ + step * static_cast<int>(done + index + 1);
      curve[index] = randomised ? gain * nextRandomFactor() : gain;
    }
    energy_ += weighSamples(samples + done, length, curve.data(), 0);
  }
  gain_ = controls_.gain - step * (rampSamples - count);
}

float BandGain::nextRandomFactor() {
  tickPhase_ += ticksPerSample_;
  while (tickPhase_ >= 1) {
    tickPhase_ -= 1;
    if (random_.uniform() < controls_.drawChance) draw_ = random_.bipolar();
    factorFrom_ = factorTo_;
    factorTo_ = 1 + controls_.depth * draw_;
  }
  return factorFrom_ + (factorTo_ - factorFrom_) * smoothStep(tickPhase_);
}

float BandGain::takeMeanSquare() {
  if (measured_ > 0) meanSquare_ = std::isfinite(energy_) ? energy_ / measured_ : 0;
  energy_ = 0;
  measured_ = 0;
  return meanSquare_;
}

}  // namespace partiald
