#pragma once

#include <cstddef>

#include "dsp/block_ops.h"

namespace partiald {

/// Multiplies exactly `count` samples by `curve`, or by `gain` if that is null, and returns the sum
/// of their squares.
float weighSamples(float* samples, size_t count, const float* curve, float gain);

/// A gain that moves in a straight line from just before a block to the block's last frame.
struct GainRamp {
  GainRamp complement() const { return {1 - from, 1 - to}; }

  float from = 1;
  float to = 1;
};

/// sum = sum * keep + source * add, over `frames` of two buffers with room for a whole block.
void mixRamped(float* sum, GainRamp keep, const float* source, GainRamp add, size_t frames);

float dotProduct(const float* first, const float* second, size_t count);

}  // namespace partiald
