#pragma once

#include <cmath>
#include <cstddef>
#include <numbers>

namespace partiald {

/// The engine renders at most this many frames at a time.
inline constexpr size_t kMaxBlockFrames = 64;
inline constexpr size_t kMaxChannels = 64;

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kTwoPi = 2 * kPi;

inline double semitonesToRatio(double semitones) { return std::exp2(semitones / 12); }
inline double midiToHz(double pitch) { return 440 * semitonesToRatio(pitch - 69); }
inline double hzToMidi(double frequencyHz) { return 69 + 12 * std::log2(frequencyHz / 440); }
inline double decibelsToGain(double decibels) { return std::pow(10.0, decibels / 20); }

/// Into -pi..pi.
inline double wrapRadians(double radians) {
  return radians - kTwoPi * std::nearbyint(radians / kTwoPi);
}

/// A fade from 0 to 1 over 0..1 with no corner at either end; it and its mirror image sum to 1.
inline float smoothStep(float progress) { return progress * progress * (3 - 2 * progress); }

}  // namespace partiald
