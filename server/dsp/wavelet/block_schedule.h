#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace partiald {

/// The timing of a block transform, in frames. A cycle starts when an input block is complete.
struct BlockTiming {
  BlockTiming(size_t inputFrames, size_t outputFrames);

  size_t inputSize, outputSize;
  /// The longer of the two. The input block is its last `inputSize` frames.
  size_t cycle;
  /// The output starts this far into the cycle.
  size_t slack;
};

/// One small piece of a block's work.
struct BlockStep {
  enum class Kind : uint8_t { Analyse, Weigh, Shift, HandOver, Synthesise, End };

  /// It runs once this many frames of the cycle have arrived.
  uint32_t due = 0;
  /// A range of the band's coefficients.
  uint32_t first = 0;
  uint16_t count = 0;
  uint8_t band = 0;
  Kind kind = Kind::End;
};

/// One cycle's steps in order, closed by an End that is never due.
///
/// Doing a block's transform at once would cost one 64-frame buffer the work of 32, and spreading
/// it over the next block would double the latency. Instead the finest level, which is half the
/// work, is analysed as its input arrives and synthesised just before it is played, and only the
/// rest is spread over the slack. `reach` is the wavelet's.
std::vector<BlockStep> scheduleBlock(const BlockTiming& timing, size_t reach, bool shifted);

}  // namespace partiald
