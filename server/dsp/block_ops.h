#pragma once

#include <array>
#include <span>

#include "dsp/units.h"

namespace partiald {

/// One channel of one block.
struct alignas(64) BlockBuffer {
  std::array<float, kMaxBlockFrames> samples{};

  float* data() { return samples.data(); }
  const float* data() const { return samples.data(); }
  float& operator[](size_t frame) { return samples[frame]; }
  float operator[](size_t frame) const { return samples[frame]; }
};

struct WeightedBlock {
  /// kMaxBlockFrames are read.
  const float* samples = nullptr;
  float weight = 0;
};

// These work on whole buffers, whatever the block's length: a fixed count is faster than a tail.

void clearBlocks(std::span<BlockBuffer> buffers);
void copyBlock(const float* source, float* target);
/// Overwrites `sum`, which may be one of the terms.
void sumBlocks(std::span<const WeightedBlock> terms, float* sum);
void addProduct(const BlockBuffer& source, const BlockBuffer& gains, BlockBuffer& sum);
void multiply(BlockBuffer& samples, const BlockBuffer& gains);
/// Scales the samples and returns their peak, which is not finite if any of them is not.
float scaleAndMeasure(std::span<BlockBuffer> buffers, float gain);

}  // namespace partiald
