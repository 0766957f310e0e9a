#include "dsp/partials/oscillator_bank.h"

#include <algorithm>
#include <span>

#include "dsp/partials/sine_batch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/partials/oscillator_bank.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace partiald::HWY_NAMESPACE {
namespace {

#include "dsp/partials/lanes.inc"
#include "dsp/partials/oscillator_goal.inc"

constexpr float kMostDetuning = 0.003F;
/// A linear congruential generator (Numerical Recipes); only its high bits are heard.
constexpr int32_t kRandomFactor = 1664525;
constexpr int32_t kRandomIncrement = 1013904223;

HWY_INLINE Floats bipolar(Ints random) { return toFloats(random) * floats(0x1p-31F); }

/// Moves oscillators to their goals, a vector at a time, and renders them in batches.
class Stretch {
 public:
  HWY_INLINE Stretch(size_t frames, bool noisy, BankOutput output)
      : frames_(frames), perFrame_(1.0F / frames), noisy_(noisy), output_(output) {
    batch_.count = 0;
  }

  /// `phases` are those to follow, or null.
  HWY_INLINE void add(OscillatorPack& pack, size_t at, const Goal& goal, const int32_t* phases,
                      float pullPerFrame) {
    const Floats amplitude = load(&pack.amplitude[at]);
    const Mask sounded = (noisy_ ? amplitude + load(&pack.noiseDepth[at]) : amplitude) > floats(0);
    const Mask sounds = goal.amplitude + goal.noiseDepth > floats(0);
    const Mask live = hn::Or(sounded, sounds);
    if (hn::AllFalse(FloatTag(), live)) return;

    const Ints from = choose(sounded, load(&pack.step[at]), goal.step);
    const Ints change = choose(sounds, goal.step, from) - from;
    const Ints chirp = hn::NearestInt(toFloats(change) * floats(perFrame_));
    Ints mean = from + hn::ShiftRight<1>(change);
    Ints start = load(&pack.phase[at]);
    Ints end = choose(live, start + mean * ints(frames_), start);
    if (phases != nullptr) {
      const Ints lead = pulled(load(&pack.phaseLead[at]), mean, pullPerFrame);
      const Ints aim = load(phases) + choose(sounded, lead, ints(0));
      const Ints miss = choose(sounds, aim - end, ints(0));
      store(aim - load(phases), &pack.phaseLead[at]);
      start = choose(sounded, start, start + miss);
      mean = choose(sounded, mean + hn::NearestInt(toFloats(miss) * floats(perFrame_)), mean);
      end = end + miss;
    }
    const Floats slope = (goal.amplitude - amplitude) * floats(perFrame_);
    store(end, &pack.phase[at]);
    store(goal.step, &pack.step[at]);
    store(goal.amplitude, &pack.amplitude[at]);

    store(start, &batch_.phases[filled_]);
    store(mean - hn::ShiftRight<1>(chirp * ints(frames_ - 1)), &batch_.steps[filled_]);
    store(chirp, &batch_.chirps[filled_]);
    store(amplitude, &batch_.straight.start[filled_]);
    store(slope, &batch_.straight.slopePerFrame[filled_]);
    if (noisy_) addNoise(pack, at, goal, amplitude, slope);
    store(hn::Compress(hn::Iota(IntTag(), 0) + ints(filled_), hn::RebindMask(IntTag(), live)),
          &batch_.sounding[batch_.count]);
    batch_.count += hn::CountTrue(FloatTag(), live);
    filled_ += kLanes;
    if (filled_ == SineBatch::kCapacity) flush();
  }

  HWY_INLINE void flush() {
    if (filled_ == 0) return;
    batch_.sounding[batch_.count] = 0;
    const bool apart = output_.noise != nullptr;
    if (apart || !noisy_) addStraightSines(batch_, frames_, output_.sines);
    if (noisy_) addKnottedSines(batch_, frames_, apart ? output_.noise : output_.sines);
    batch_.count = filled_ = 0;
  }

 private:
  HWY_INLINE Ints pulled(Ints lead, Ints step, float pullPerFrame) const {
    const Floats most = toFloats(step) * floats(kMostDetuning);
    const Floats pull = hn::Clamp(toFloats(lead) * floats(pullPerFrame), hn::Neg(most), most);
    return lead - hn::NearestInt(pull * floats(frames_));
  }

  HWY_INLINE void addNoise(OscillatorPack& pack, size_t at, const Goal& goal, Floats amplitude,
                           Floats slope) {
    if (output_.noise != nullptr) amplitude = slope = floats(0);
    const Floats depth = load(&pack.noiseDepth[at]);
    const Floats depthSlope = (goal.noiseDepth - depth) * floats(perFrame_);
    Floats clock = load(&pack.noiseClock[at]);
    Floats from = load(&pack.noiseFrom[at]);
    Ints random = load(&pack.random[at]);
    Floats to = bipolar(random);
    Floats level = hn::MulAdd(depth, lerp(from, to, clock), amplitude);
    for (size_t knot = 0; knot * kKnotFrames < frames_; ++knot) {
      const size_t length = std::min(frames_ - knot * kKnotFrames, kKnotFrames);
      const Floats frame = floats(static_cast<int>(knot * kKnotFrames + length));
      clock = hn::MulAdd(goal.noiseClockPerKnot, floats(length * (1.0F / kKnotFrames)), clock);
      const Mask due = clock >= floats(1);
      clock = choose(due, clock - floats(1), clock);
      from = choose(due, to, from);
      random = choose(due, random * ints(kRandomFactor) + ints(kRandomIncrement), random);
      to = bipolar(random);
      const Floats next = hn::MulAdd(hn::MulAdd(depthSlope, frame, depth), lerp(from, to, clock),
                                     hn::MulAdd(slope, frame, amplitude));
      store(level, &batch_.knotted[knot].start[filled_]);
      store((next - level) * floats(1.0F / length), &batch_.knotted[knot].slopePerFrame[filled_]);
      level = next;
    }
    store(goal.noiseDepth, &pack.noiseDepth[at]);
    store(goal.noiseClockPerKnot, &pack.noiseClockPerKnot[at]);
    store(clock, &pack.noiseClock[at]);
    store(from, &pack.noiseFrom[at]);
    store(random, &pack.random[at]);
  }

  SineBatch batch_;
  size_t filled_ = 0;
  size_t frames_;
  float perFrame_;
  bool noisy_;
  BankOutput output_;
};

void placeKernel(std::span<OscillatorPack> packs, const PartialFrame& frame,
                 const BankTuning& tuning, bool restart) {
  const GoalReader goals(frame, tuning);
  PartialCount uncounted;
  for (size_t lane = 0; lane < packs.size() * kPackLanes; lane += kLanes) {
    OscillatorPack& pack = packs[lane / kPackLanes];
    const size_t at = lane % kPackLanes;
    if (frame.hasPhases) {
      const Floats level = load(&pack.amplitude[at]) + load(&pack.noiseDepth[at]);
      const Ints stored = load(&frame.phases[lane]);
      const Ints phase =
          restart ? stored : choose(level > floats(0), load(&pack.phase[at]), stored);
      store(phase, &pack.phase[at]);
      store(phase - stored, &pack.phaseLead[at]);
    }
    const Goal goal = goals.at(lane, uncounted);
    store(goal.step, &pack.step[at]);
    store(goal.amplitude, &pack.amplitude[at]);
    store(goal.noiseDepth, &pack.noiseDepth[at]);
    store(goal.noiseClockPerKnot, &pack.noiseClockPerKnot[at]);
  }
}

PartialCount advanceKernel(std::span<OscillatorPack> packs, const PartialFrame& frame,
                           const BankTuning& tuning, size_t frames, bool noisy,
                           const BankOutput& output) {
  const GoalReader goals(frame, tuning);
  const int32_t* const phases = tuning.followsPhases ? frame.phases.data() : nullptr;
  Stretch stretch(frames, noisy, output);
  PartialCount count;
  for (size_t lane = 0; lane < packs.size() * kPackLanes; lane += kLanes) {
    stretch.add(packs[lane / kPackLanes], lane % kPackLanes, goals.at(lane, count),
                phases != nullptr ? phases + lane : nullptr, tuning.pullPerFrame);
  }
  stretch.flush();
  return count;
}

void fadeKernel(std::span<OscillatorPack> packs, float factor, size_t frames, bool noisy,
                const BankOutput& output) {
  Stretch stretch(frames, noisy, output);
  for (OscillatorPack& pack : packs) {
    for (size_t at = 0; at < kPackLanes; at += kLanes) {
      const Goal goal{load(&pack.step[at]), load(&pack.amplitude[at]) * floats(factor),
                      load(&pack.noiseDepth[at]) * floats(factor),
                      load(&pack.noiseClockPerKnot[at])};
      stretch.add(pack, at, goal, nullptr, 0);
    }
  }
  stretch.flush();
}

}  // namespace
}  // namespace partiald::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd_dispatch.h"

namespace partiald {

HWY_EXPORT(placeKernel);
HWY_EXPORT(advanceKernel);
HWY_EXPORT(fadeKernel);

void OscillatorBank::seed(Random& random) {
  for (OscillatorPack& pack : packs_) {
    for (size_t lane = 0; lane < kPackLanes; ++lane) {
      const uint64_t bits = random.bits();
      pack.random[lane] = static_cast<int32_t>(bits);
      pack.noiseFrom[lane] = static_cast<int16_t>(bits >> 32) * 0x1p-15F;
      pack.noiseClock[lane] = static_cast<uint16_t>(bits >> 48) * 0x1p-16F;
    }
  }
}

void OscillatorBank::copy(const OscillatorBank& other) {
  std::copy_n(other.packs_.begin(), std::min(packs_.size(), other.packs_.size()), packs_.begin());
  noisy_ = other.noisy_ || (noisy_ && other.packs_.size() < packs_.size());
}

void OscillatorBank::place(const PartialFrame& frame, const BankTuning& tuning, bool restart) {
  PARTIALD_DISPATCH(placeKernel)(packs_, frame, tuning, restart);
  noisy_ = frame.hasNoise;
}

PartialCount OscillatorBank::advance(const PartialFrame& frame, const BankTuning& tuning,
                                     size_t frames, BankOutput output) {
  const bool noisy = noisy_ || frame.hasNoise;
  noisy_ = frame.hasNoise;
  return PARTIALD_DISPATCH(advanceKernel)(packs_, frame, tuning, frames, noisy, output);
}

void OscillatorBank::fade(float factor, size_t frames, BankOutput output) {
  PARTIALD_DISPATCH(fadeKernel)(packs_, factor, frames, noisy_, output);
}

}  // namespace partiald
#endif
