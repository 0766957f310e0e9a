#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace partiald {

/// The `count` samples likeliest to follow `samples`, by a predictor of up to `order` terms fitted
/// with Burg's method (1975), which is always stable. Allocates.
std::vector<float> predictContinuation(std::span<const float> samples, size_t order, size_t count);

}  // namespace partiald
