#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace partiald {

/// Where the allpass (1/z - d) / (1 - d/z) moves a frequency. `-d` moves it back.
double warpRadians(double radians, double d);

/// How many Laguerre coefficients hold a signal of `length` samples, to 1e-12.
size_t laguerreLength(size_t length, double d);

/// The Laguerre transform: an orthonormal warping of the frequency axis by warpRadians, for
/// |d| < 1. The transform with `-d` inverts it. It takes O(n log n) time, by resampling the
/// spectrum with Gaussian gridding (Greengard and Lee, 2004), and is good to about 1e-8.
std::vector<double> laguerreTransform(std::span<const double> signal, double d);

}  // namespace partiald
