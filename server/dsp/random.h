#pragma once

#include <cstdint>

namespace partiald {

/// SplitMix64 (Steele, Lea and Flood, 2014): a period of 2^64, any seed is good, and the sequence
/// is the same on every platform. Safe on the audio thread.
class Random {
 public:
  explicit Random(uint64_t seed = 0) : state_(seed) {}

  uint64_t bits() {
    uint64_t mixed = state_ += 0x9e3779b97f4a7c15ULL;
    mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9ULL;
    mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111ebULL;
    return mixed ^ (mixed >> 31);
  }

  /// Uniform over [0, 1).
  float uniform() { return static_cast<float>(bits() >> 40) * 0x1p-24F; }

  /// Uniform over [-1, 1).
  float bipolar() { return 2 * uniform() - 1; }

 private:
  uint64_t state_;
};

}  // namespace partiald
