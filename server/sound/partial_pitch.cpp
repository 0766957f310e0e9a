#include "sound/partial_pitch.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <span>

#include "dsp/weighted_quantile.h"

namespace partiald {
namespace {

constexpr size_t kStrongestCount = 12;
constexpr size_t kCandidateSources = 4;
constexpr int kMaxDivisor = 8;
constexpr double kLowestHz = 27;
constexpr double kHighestHz = 4500;
// Partials more than 34 dB under the strongest are as likely to be noise.
constexpr double kWeakestShare = 0.02;
// Analysers split one wavering partial into several this close.
constexpr double kSameRatio = 0.02;
// In harmonic numbers.
constexpr double kTolerance = 0.06;
constexpr double kNearlyBest = 0.9;
constexpr double kPitchedScore = 0.6;
// A series with fewer of its harmonics present than this is a coincidence.
constexpr double kLeastFilled = 0.4;
constexpr size_t kSurveyTimes = 48;
constexpr double kPitchedShare = 0.5;

double harmonicNumber(double frequencyHz, double pitchHz) {
  return std::max(1.0, std::round(frequencyHz / pitchHz));
}

/// In harmonic numbers.
double mistuning(double frequencyHz, double pitchHz) {
  return std::abs(frequencyHz / pitchHz - harmonicNumber(frequencyHz, pitchHz));
}

/// Frequencies, strongest first, weighted by the root of their amplitude so that weak odd harmonics
/// still count.
std::vector<WeightedValue> strongestLines(std::vector<TrackPoint>& partials) {
  std::stable_sort(partials.begin(), partials.end(),
                   [](const auto& a, const auto& b) { return a.amplitude > b.amplitude; });
  std::vector<WeightedValue> lines;
  for (const TrackPoint& partial : partials) {
    if (lines.size() == kStrongestCount) break;
    if (partial.amplitude <= kWeakestShare * partials.front().amplitude) break;
    const bool repeats = std::any_of(lines.begin(), lines.end(), [&](const WeightedValue& line) {
      return std::abs(partial.frequencyHz - line.value) < kSameRatio * line.value;
    });
    if (repeats || partial.frequencyHz < kLowestHz) continue;
    lines.push_back({partial.frequencyHz, std::sqrt(partial.amplitude)});
  }
  return lines;
}

struct Candidate {
  double pitchHz = 0;
  /// The share of the weight that lies on the series.
  double score = 0;
};

Candidate judge(const std::vector<WeightedValue>& lines, double pitchHz) {
  std::vector<WeightedValue> numbers;
  double weightedHz = 0;
  for (const auto& [frequencyHz, weight] : lines) {
    const double distance = mistuning(frequencyHz, pitchHz) / kTolerance;
    if (distance > 3) continue;
    numbers.push_back(
        {harmonicNumber(frequencyHz, pitchHz), weight * std::exp(-distance * distance / 2)});
    weightedHz += numbers.back().weight * frequencyHz / numbers.back().value;
  }
  const double matched = totalWeight(numbers);
  const double filled = numbers.size() / weightedQuantile(numbers, 0.75);
  return {weightedHz / matched,
          matched / totalWeight(lines) * std::min(1.0, filled / kLeastFilled)};
}

/// Every subharmonic of a pitch fits as well, so this is the highest that nearly fits best.
Candidate bestCandidate(const std::vector<WeightedValue>& lines) {
  std::vector<Candidate> candidates;
  double bestScore = 0;
  for (size_t source = 0; source < std::min(lines.size(), kCandidateSources); ++source) {
    for (int divisor = 1; divisor <= kMaxDivisor; ++divisor) {
      const double pitchHz = lines[source].value / divisor;
      if (pitchHz < kLowestHz || pitchHz > kHighestHz) continue;
      candidates.push_back(judge(lines, pitchHz));
      bestScore = std::max(bestScore, candidates.back().score);
    }
  }
  Candidate chosen;
  for (const Candidate& each : candidates) {
    if (each.score >= kNearlyBest * bestScore && each.pitchHz > chosen.pitchHz) chosen = each;
  }
  return chosen;
}

/// Odd harmonics can be too weak to be among the strongest lines, and still set the pitch.
bool hasWeakOddHarmonics(std::span<const TrackPoint> strongestFirst, double pitchHz) {
  constexpr double kHighestNumber = 7, kLeastPowerShare = 0.02;
  constexpr size_t kLeastCount = 3;
  std::set<double> numbers;
  double oddPower = 0, power = 0;
  for (const TrackPoint& partial : strongestFirst) {
    if (partial.amplitude <= kWeakestShare * strongestFirst.front().amplitude) break;
    power += partial.amplitude * partial.amplitude;
    const double number = harmonicNumber(partial.frequencyHz, pitchHz);
    if (number > kHighestNumber || std::fmod(number, 2) == 0) continue;
    if (mistuning(partial.frequencyHz, pitchHz) > kTolerance) continue;
    if (numbers.insert(number).second) oddPower += partial.amplitude * partial.amplitude;
  }
  return numbers.size() >= kLeastCount && oddPower > kLeastPowerShare * power;
}

}  // namespace

HarmonicFit fitHarmonics(std::vector<TrackPoint> partials) {
  Candidate best = bestCandidate(strongestLines(partials));
  if (best.pitchHz == 0) return {};
  if (hasWeakOddHarmonics(partials, best.pitchHz / 2)) best.pitchHz /= 2;
  double distance = 0, weight = 0;
  for (const TrackPoint& partial : partials) {
    distance += partial.amplitude * std::min(1.0, 2 * mistuning(partial.frequencyHz, best.pitchHz));
    weight += partial.amplitude;
  }
  return {best.score >= kPitchedScore ? best.pitchHz : 0, distance / weight};
}

double estimatePitchHz(const PartialData& data) {
  const TrackReader reader(data);
  std::vector<WeightedValue> pitches;
  double totalLevel = 0;
  for (size_t step = 0; step < kSurveyTimes; ++step) {
    const double seconds = data.durationSeconds * (step + 0.5) / kSurveyTimes;
    std::vector<TrackPoint> partials = reader.at(seconds);
    double power = 0;
    for (const TrackPoint& partial : partials) power += partial.amplitude * partial.amplitude;
    // Noise has no pitch, whatever a few stray partials in it suggest.
    double noisePower = 0;
    for (const double rms : noiseAt(data.noise, seconds)) noisePower += 2 * rms * rms;
    totalLevel += std::sqrt(power + noisePower);
    const double pitchHz = fitHarmonics(std::move(partials)).pitchHz;
    if (pitchHz > 0) pitches.push_back({pitchHz, std::sqrt(power)});
  }
  return totalWeight(pitches) > kPitchedShare * totalLevel ? weightedQuantile(pitches, 0.5) : 0;
}

}  // namespace partiald
