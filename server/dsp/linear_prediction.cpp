#include "dsp/linear_prediction.h"

#include <algorithm>

namespace partiald {
namespace {

/// The prediction error filter, whose first term is 1.
std::vector<double> fitBurg(std::span<const float> samples, size_t order) {
  // Past this the errors are rounding noise, and fitting it would make the filter fragile.
  constexpr double kErrorFloor = 1e-10;
  std::vector<double> forward(samples.begin(), samples.end());
  std::vector<double> backward = forward;
  std::vector<double> filter{1};
  double firstEnergy = 0;
  for (size_t lag = 1; lag <= order && lag < samples.size(); ++lag) {
    double cross = 0;
    double energy = 0;
    for (size_t n = lag; n < samples.size(); ++n) {
      cross += forward[n] * backward[n - lag];
      energy += forward[n] * forward[n] + backward[n - lag] * backward[n - lag];
    }
    if (lag == 1) firstEnergy = energy;
    if (energy <= kErrorFloor * firstEnergy) break;
    const double reflection = -2 * cross / energy;
    for (size_t n = lag; n < samples.size(); ++n) {
      const double error = forward[n];
      forward[n] += reflection * backward[n - lag];
      backward[n - lag] += reflection * error;
    }
    filter.push_back(0);
    const std::vector<double> shorter = filter;
    for (size_t term = 1; term <= lag; ++term) filter[term] += reflection * shorter[lag - term];
  }
  return filter;
}

}  // namespace

std::vector<float> predictContinuation(std::span<const float> samples, size_t order, size_t count) {
  const std::vector<double> filter = fitBurg(samples, order);
  const size_t terms = filter.size() - 1;
  std::vector<double> signal(samples.end() - terms, samples.end());
  signal.resize(terms + count);
  for (size_t n = terms; n < signal.size(); ++n) {
    double next = 0;
    for (size_t term = terms; term > 0; --term) next -= filter[term] * signal[n - term];
    signal[n] = next;
  }
  return {signal.begin() + terms, signal.end()};
}

}  // namespace partiald
