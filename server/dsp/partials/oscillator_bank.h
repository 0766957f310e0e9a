#pragma once

#include <array>
#include <span>

#include "dsp/partials/partial_frame.h"
#include "dsp/random.h"

namespace partiald {

/// How a PartialFrame becomes oscillators' levels and frequencies.
struct BankTuning {
  /// Transposition over the sample rate. Partials fade out between 0.46 and 0.49 turns a frame.
  double turnsPerHz = 0;
  float sineGain = 0;
  float noiseGain = 0;
  /// Each lane's noise takes a new value this often, before transposition. If null, `noiseWidth`
  /// times its frequency, or times 500 Hz if that is more. At most 0.9 times a knot.
  const float* noiseRatesHz = nullptr;
  float noiseWidth = 0;
  /// Partials below this level, after the gains, are dropped; high ones a little sooner.
  float sheddingLevel = 0;
  /// Keeps each phase at a constant distance from the frame's. place() sets the distances.
  bool followsPhases = false;
  /// While following, the share of that distance to make up each frame; it detunes by 5 cents at
  /// most.
  float pullPerFrame = 0;
};

/// Where a bank adds its sound.
struct BankOutput {
  float* sines = nullptr;
  /// If null, the noise goes with the sines, at half the cost.
  float* noise = nullptr;

  BankOutput after(size_t frames) const {
    return {sines + frames, noise != nullptr ? noise + frames : nullptr};
  }
};

/// How many partials had something to play, and how many of those were not shed.
struct PartialCount {
  uint32_t wanted = 0;
  uint32_t kept = 0;
};

/// The state of a pack of oscillators.
struct alignas(64) OscillatorPack {
  template <typename Item>
  using Lanes = std::array<Item, kPackLanes>;

  Lanes<int32_t> phase{}, step{};
  Lanes<float> amplitude{}, noiseDepth{};
  Lanes<int32_t> phaseLead{};
  /// The noise runs from `noiseFrom` to the value of `random` as its clock runs from 0 to 1.
  Lanes<float> noiseClock{}, noiseClockPerKnot{}, noiseFrom{};
  Lanes<int32_t> random{};
};

/// One voice's oscillators: each a sine whose amplitude may also carry linearly interpolated noise
/// (Di Liscia, 2013). Amplitude and frequency move in straight lines from one PartialFrame to the
/// next; a partial that is born or dies holds its frequency. Silent partials cost almost nothing.
///
/// Frames must have the bank's lane count. It owns no memory, and never allocates.
class OscillatorBank {
 public:
  static size_t packsFor(size_t partialCount) { return wholePacks(partialCount) / kPackLanes; }

  explicit OscillatorBank(std::span<OscillatorPack> packs) : packs_(packs) {}

  /// Starts another run of noise.
  void seed(Random& random);
  /// Copies as many oscillators as both banks have.
  void copy(const OscillatorBank& other);
  /// Takes the frame's values at once. Silent oscillators take its phases too, if it has any; with
  /// `restart`, all do.
  void place(const PartialFrame& frame, const BankTuning& tuning, bool restart);
  /// Renders up to a block, at whose end the oscillators reach `frame`. Counts only while shedding.
  PartialCount advance(const PartialFrame& frame, const BankTuning& tuning, size_t frames,
                       BankOutput output);
  /// Renders up to a block at constant frequencies, while every level changes by `factor`.
  void fade(float factor, size_t frames, BankOutput output);
  /// Whether any noise may be left to ramp down.
  bool noisy() const { return noisy_; }

 private:
  std::span<OscillatorPack> packs_;
  bool noisy_ = false;
};

}  // namespace partiald
