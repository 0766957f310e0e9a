#pragma once

#include <cstddef>

namespace partiald {

/// The most floats that the harmonic-band kernels take at once.
inline constexpr size_t kRowLanes = 16;

/// The length of a row that holds `count` values, padded for any SIMD width.
constexpr size_t paddedRow(size_t count) { return (count + kRowLanes - 1) / kRowLanes * kRowLanes; }

}  // namespace partiald
