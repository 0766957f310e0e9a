#include "dsp/wavelet/block_schedule.h"

#include <algorithm>
#include <bit>
#include <limits>

#include "dsp/wavelet/lifting.h"

namespace partiald {
namespace {

using Kind = BlockStep::Kind;
using Steps = std::vector<BlockStep>;

/// The most that keeps the default block of 2048 frames under 50 ms at 48 kHz.
constexpr double kSlackShare = 5.0 / 32;

void addBand(Steps& steps, Kind kind, size_t band, size_t blockSize) {
  const size_t length = std::max<size_t>(blockSize >> (band + 1), 1);
  const size_t count = std::min(length, PairRange::kMaxCount);
  for (size_t first = 0; first < length; first += count) {
    steps.push_back({.first = static_cast<uint32_t>(first),
                     .count = static_cast<uint16_t>(count),
                     .band = static_cast<uint8_t>(band),
                     .kind = kind});
  }
}

/// Roughly in nanoseconds; only the proportions matter.
double costOf(const BlockStep& step) {
  if (step.kind == Kind::Weigh) return 6 + 0.05 * step.count;
  if (step.kind == Kind::Shift) return 10 + 0.4 * step.count;
  return 10 + 0.12 * step.count;
}

/// Everything between the finest level's analysis and its synthesis.
Steps slackSteps(const BlockTiming& timing, bool shifted) {
  const size_t inputLevels = std::countr_zero(timing.inputSize);
  const size_t outputLevels = std::countr_zero(timing.outputSize);
  Steps steps;
  for (size_t band = 0; band <= inputLevels; ++band) {
    if (band > 0 && band < inputLevels) addBand(steps, Kind::Analyse, band, timing.inputSize);
    addBand(steps, Kind::Weigh, band, timing.inputSize);
  }
  if (shifted) {
    for (size_t band = inputLevels - std::min(inputLevels, outputLevels); band <= inputLevels;
         ++band) {
      addBand(steps, Kind::Shift, band, timing.inputSize);
    }
  } else {
    steps.push_back({.kind = Kind::HandOver});
  }
  for (size_t band = outputLevels - 1; band > 0; --band) {
    addBand(steps, Kind::Synthesise, band, timing.outputSize);
  }

  double total = 0, spent = 0;
  for (const BlockStep& step : steps) total += costOf(step);
  for (BlockStep& step : steps) {
    step.due = 1 + static_cast<uint32_t>(timing.slack * (spent + costOf(step) / 2) / total);
    spent += costOf(step);
  }
  return steps;
}

/// When a piece of the finest level can be analysed. The first wraps round to the block's end.
size_t analysisTime(const BlockStep& step, const BlockTiming& timing, size_t reach) {
  const size_t needed = 2 * (step.first + step.count) + reach;
  if (step.first == 0 || needed > timing.inputSize) return timing.cycle;
  return std::max(timing.cycle - timing.inputSize + needed, timing.slack + 1);
}

/// The pieces run a little ahead of the output, so that all are done within the cycle.
size_t synthesisTime(const BlockStep& step, const BlockTiming& timing) {
  return timing.slack + 1 + size_t{2} * step.first * (timing.cycle - timing.slack) / timing.cycle;
}

}  // namespace

BlockTiming::BlockTiming(size_t inputFrames, size_t outputFrames)
    : inputSize(inputFrames),
      outputSize(outputFrames),
      cycle(std::max(inputFrames, outputFrames)),
      slack(static_cast<size_t>(cycle * kSlackShare)) {}

Steps scheduleBlock(const BlockTiming& timing, size_t reach, bool shifted) {
  Steps finest;
  addBand(finest, Kind::Analyse, 0, timing.inputSize);
  addBand(finest, Kind::Synthesise, 0, timing.outputSize);
  for (BlockStep& step : finest) {
    step.due = step.kind == Kind::Analyse ? analysisTime(step, timing, reach)
                                          : synthesisTime(step, timing);
  }
  std::sort(finest.begin(), finest.end(),
            [](const BlockStep& left, const BlockStep& right) { return left.due < right.due; });

  Steps steps = slackSteps(timing, shifted);
  steps.insert(steps.end(), finest.begin(), finest.end());
  steps.push_back({.due = std::numeric_limits<uint32_t>::max()});
  return steps;
}

}  // namespace partiald
