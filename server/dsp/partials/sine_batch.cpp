#include "dsp/partials/sine_batch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/partials/sine_batch.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace partiald::HWY_NAMESPACE {
namespace {

#include "dsp/partials/lanes.inc"

/// Lanes are frames here, so the sums stay in registers, and a silent partial costs nothing.
constexpr size_t kRunVectors = 4;

/// The minimax sine of a quarter turn, for an argument that runs to 2^30. Its result is too large
/// by 1 / kSineScale, which keeps the highest coefficient within the range of a float.
constexpr std::array<float, 4> kSine{1.570791011 * 0x1p64, -0.645892849 * 0x1p4,
                                     0.079434344 * 0x1p-56, -0.004333095 * 0x1p-116};
constexpr float kSineScale = 0x1p-94F;

HWY_INLINE Floats addCosine(Ints phase, Floats amplitude, Floats sum) {
  const Floats angle = toFloats(ints(1 << 30) - hn::Abs(phase));
  const Floats square = angle * angle;
  Floats series = hn::MulAdd(square, floats(kSine[3]), floats(kSine[2]));
  series = hn::MulAdd(series, square, floats(kSine[1]));
  series = hn::MulAdd(series, square, floats(kSine[0]));
  return hn::MulAdd(series, angle * amplitude, sum);
}

HWY_INLINE Floats valueOf(const SineBatch::Line& line, size_t entry, Floats frames) {
  return hn::MulAdd(floats(line.slopePerFrame[entry]), frames, floats(line.start[entry]));
}

/// One sinusoid's phases at a vector of frames, and what takes them to the next vector's.
struct Phases {
  Ints now, stride, strideGrowth;
};

HWY_INLINE Phases phasesOf(const SineBatch& batch, size_t entry, size_t first) {
  const Ints frame = hn::Iota(IntTag(), 0) + ints(first);
  const Ints triangle = hn::ShiftRight<1>(frame * (frame - ints(1)));
  const Ints triangleGrowth = hn::ShiftLeft<kLaneBits>(frame) + ints(kLanes * (kLanes - 1) / 2);
  const Ints step = ints(batch.steps[entry]), chirp = ints(batch.chirps[entry]);
  return {ints(batch.phases[entry]) + step * frame + chirp * triangle,
          hn::ShiftLeft<kLaneBits>(step) + chirp * triangleGrowth,
          hn::ShiftLeft<2 * kLaneBits>(chirp)};
}

template <bool Knotted, size_t Vectors>
HWY_INLINE void addRun(const SineBatch& batch, size_t first, size_t frames, float* output) {
  // Not std::array, whose constructor is not compiled for this target.
  Floats sums[Vectors], ramps[Vectors];
#pragma GCC unroll 4
  for (size_t vector = 0; vector < Vectors; ++vector) {
    const size_t start = first + vector * kLanes;
    sums[vector] = floats(0);
    ramps[vector] = countFrom(FloatTag(), static_cast<int>(Knotted ? start % kKnotFrames : start));
  }
  // Each sinusoid's phases are begun a turn ahead. Waiting for them would cost a fifth more.
  Phases coming = phasesOf(batch, batch.sounding[0], first);
  for (size_t index = 0; index < batch.count; ++index) {
    const size_t entry = batch.sounding[index];
    Phases phases = coming;
    coming = phasesOf(batch, batch.sounding[index + 1], first);
#pragma GCC unroll 4
    for (size_t vector = 0; vector < Vectors; ++vector) {
      const SineBatch::Line& line =
          Knotted ? batch.knotted[(first + vector * kLanes) / kKnotFrames] : batch.straight;
      sums[vector] = addCosine(phases.now, valueOf(line, entry, ramps[vector]), sums[vector]);
      phases.now = phases.now + phases.stride;
      phases.stride = phases.stride + phases.strideGrowth;
    }
  }
#pragma GCC unroll 4
  for (size_t vector = 0; vector < Vectors; ++vector) {
    const size_t start = first + vector * kLanes;
    if (vector + 1 < Vectors || start + kLanes <= frames) {
      store(hn::MulAdd(sums[vector], floats(kSineScale), load(output + start)), output + start);
    } else {
      std::array<float, kLanes> tail;
      store(sums[vector] * floats(kSineScale), tail.data());
      for (size_t frame = start; frame < frames; ++frame) output[frame] += tail[frame - start];
    }
  }
}

template <bool Knotted>
HWY_INLINE void addSines(const SineBatch& batch, size_t frames, float* output) {
  for (size_t first = 0; first < frames && first < kMaxBlockFrames; first += kRunVectors * kLanes) {
    const size_t left = frames - first;
    if (left > 3 * kLanes) {
      addRun<Knotted, 4>(batch, first, frames, output);
    } else if (left > 2 * kLanes) {
      addRun<Knotted, 3>(batch, first, frames, output);
    } else if (left > kLanes) {
      addRun<Knotted, 2>(batch, first, frames, output);
    } else {
      addRun<Knotted, 1>(batch, first, frames, output);
    }
  }
}

void addStraight(const SineBatch& batch, size_t frames, float* output) {
  addSines<false>(batch, frames, output);
}

void addKnotted(const SineBatch& batch, size_t frames, float* output) {
  addSines<true>(batch, frames, output);
}

}  // namespace
}  // namespace partiald::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd_dispatch.h"

namespace partiald {

HWY_EXPORT(addStraight);
HWY_EXPORT(addKnotted);

void addStraightSines(const SineBatch& batch, size_t frames, float* output) {
  PARTIALD_DISPATCH(addStraight)(batch, frames, output);
}

void addKnottedSines(const SineBatch& batch, size_t frames, float* output) {
  PARTIALD_DISPATCH(addKnotted)(batch, frames, output);
}

}  // namespace partiald
#endif
