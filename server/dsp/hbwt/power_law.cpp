#include "dsp/hbwt/power_law.h"

#include <algorithm>
#include <numbers>

namespace partiald {
namespace {

/// How far log2 of the mean of `count` squared Gaussians falls short of log2 of their variance:
/// the series of ln(K/2) - digamma(K/2).
double logBias(double count) { return (1 / count + 1 / (3 * count * count)) / std::numbers::ln2; }

}  // namespace

PowerLaw fitPowerLaw(std::span<const double> energies, size_t length) {
  double total = 0, sumX = 0, sumY = 0, sumXx = 0, sumXy = 0, sumYy = 0;
  for (size_t level = 1; level <= energies.size(); ++level) {
    const double count = std::max(1.0, std::ldexp(length, -static_cast<int>(level)));
    const double y = std::log2(energies[level - 1]) + logBias(count);
    total += count;
    sumX += count * level;
    sumY += count * y;
    sumXx += count * level * level;
    sumXy += count * level * y;
    sumYy += count * y * y;
  }
  const double spreadX = sumXx - sumX * sumX / total, spreadY = sumYy - sumY * sumY / total;
  const double covariance = sumXy - sumX * sumY / total, gamma = covariance / spreadX;
  return {.sigma = std::exp2((sumY - gamma * sumX) / total / 2),
          .gamma = gamma,
          .correlation =
              spreadY > 0 ? std::clamp(covariance / std::sqrt(spreadX * spreadY), -1.0, 1.0) : 0};
}

}  // namespace partiald
