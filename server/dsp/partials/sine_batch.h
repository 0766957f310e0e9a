#pragma once

#include <array>

#include "dsp/partials/partial_frame.h"
#include "dsp/units.h"

namespace partiald {

/// A noisy amplitude may turn a corner this often.
inline constexpr size_t kKnotFrames = 16;
inline constexpr size_t kKnotsPerBlock = kMaxBlockFrames / kKnotFrames;

/// Sinusoids to render over at most one block. At frame n, one of them is
///
///     amplitude(n) cos(2 pi (phase + step n + chirp n (n - 1) / 2) / kPhasePerTurn)
///
/// The phase is exact, and the cosine a polynomial of degree 7 that is within 1e-6.
struct alignas(64) SineBatch {
  static constexpr size_t kCapacity = 256;
  template <typename Item>
  using Column = std::array<Item, kCapacity>;

  struct Line {
    Column<float> start, slopePerFrame;
  };

  Column<int32_t> phases, steps, chirps;
  /// The amplitudes as one line over the block, and as one from each knot to the next.
  Line straight;
  std::array<Line, kKnotsPerBlock> knotted;
  /// The first `count` say which entries of the columns sound. The one after them is read, and
  /// must name an entry too. A spare pack follows.
  std::array<int32_t, kCapacity + kPackLanes> sounding;
  size_t count;
};

/// These add to `frames` samples of `output`, and touch no others.
void addStraightSines(const SineBatch& batch, size_t frames, float* output);
void addKnottedSines(const SineBatch& batch, size_t frames, float* output);

}  // namespace partiald
