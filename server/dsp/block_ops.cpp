#include "dsp/block_ops.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/block_ops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace partiald::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void clearBlocksKernel(std::span<BlockBuffer> buffers) {
  const hn::ScalableTag<float> tag;
  // A zero that the compiler cannot see through, or it would call memset, which is slower here.
  const auto zero =
      hn::Set(tag, std::bit_cast<float>(static_cast<uint32_t>(uint64_t{buffers.size()} >> 63)));
  for (BlockBuffer& buffer : buffers) {
#pragma GCC unroll 8
    for (size_t at = 0; at < kMaxBlockFrames; at += hn::Lanes(tag)) {
      hn::Store(zero, tag, buffer.data() + at);
    }
  }
}

void copyBlockKernel(const float* source, float* target) {
  const hn::ScalableTag<float> tag;
#pragma GCC unroll 8
  for (size_t at = 0; at < kMaxBlockFrames; at += hn::Lanes(tag)) {
    hn::StoreU(hn::LoadU(tag, source + at), tag, target + at);
  }
}

/// Four sums at once hide the latency of the multiply-add.
void sumBlocksKernel(std::span<const WeightedBlock> terms, float* sum) {
  const hn::CappedTag<float, kMaxBlockFrames / 4> tag;
  const size_t lanes = hn::Lanes(tag);
  for (size_t frame = 0; frame < kMaxBlockFrames; frame += 4 * lanes) {
    auto sum0 = hn::Zero(tag), sum1 = sum0, sum2 = sum0, sum3 = sum0;
    for (const WeightedBlock& term : terms) {
      const auto weight = hn::Set(tag, term.weight);
      const float* samples = term.samples + frame;
      sum0 = hn::MulAdd(weight, hn::LoadU(tag, samples), sum0);
      sum1 = hn::MulAdd(weight, hn::LoadU(tag, samples + lanes), sum1);
      sum2 = hn::MulAdd(weight, hn::LoadU(tag, samples + 2 * lanes), sum2);
      sum3 = hn::MulAdd(weight, hn::LoadU(tag, samples + 3 * lanes), sum3);
    }
    hn::StoreU(sum0, tag, sum + frame);
    hn::StoreU(sum1, tag, sum + frame + lanes);
    hn::StoreU(sum2, tag, sum + frame + 2 * lanes);
    hn::StoreU(sum3, tag, sum + frame + 3 * lanes);
  }
}

void addProductKernel(const float* source, const float* gains, float* sum) {
  const hn::ScalableTag<float> tag;
  for (size_t at = 0; at < kMaxBlockFrames; at += hn::Lanes(tag)) {
    hn::Store(
        hn::MulAdd(hn::Load(tag, source + at), hn::Load(tag, gains + at), hn::Load(tag, sum + at)),
        tag, sum + at);
  }
}

void multiplyKernel(float* samples, const float* gains) {
  const hn::ScalableTag<float> tag;
  for (size_t at = 0; at < kMaxBlockFrames; at += hn::Lanes(tag)) {
    hn::Store(hn::Mul(hn::Load(tag, samples + at), hn::Load(tag, gains + at)), tag, samples + at);
  }
}

template <bool Scales>
HWY_INLINE float peakOf(std::span<BlockBuffer> buffers, float gain) {
  const hn::ScalableTag<float> tag;
  const hn::RebindToSigned<decltype(tag)> bitsTag;
  // Magnitudes order as their bits do, with infinity and NaN on top; a float maximum drops NaN.
  auto peakBits = hn::Zero(bitsTag);
  for (BlockBuffer& buffer : buffers) {
#pragma GCC unroll 8
    for (size_t at = 0; at < kMaxBlockFrames; at += hn::Lanes(tag)) {
      auto scaled = hn::Load(tag, buffer.data() + at);
      if constexpr (Scales) {
        scaled = hn::Mul(scaled, hn::Set(tag, gain));
        hn::Store(scaled, tag, buffer.data() + at);
      }
      peakBits = hn::Max(peakBits, hn::BitCast(bitsTag, hn::Abs(scaled)));
    }
  }
  return std::bit_cast<float>(hn::GetLane(hn::MaxOfLanes(bitsTag, peakBits)));
}

float scaleAndMeasureKernel(std::span<BlockBuffer> buffers, float gain) {
  return gain == 1 ? peakOf<false>(buffers, gain) : peakOf<true>(buffers, gain);
}

}  // namespace partiald::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd_dispatch.h"

namespace partiald {

HWY_EXPORT(clearBlocksKernel);
HWY_EXPORT(copyBlockKernel);
HWY_EXPORT(sumBlocksKernel);
HWY_EXPORT(addProductKernel);
HWY_EXPORT(multiplyKernel);
HWY_EXPORT(scaleAndMeasureKernel);

void clearBlocks(std::span<BlockBuffer> buffers) { PARTIALD_DISPATCH(clearBlocksKernel)(buffers); }

void copyBlock(const float* source, float* target) {
  PARTIALD_DISPATCH(copyBlockKernel)(source, target);
}

void sumBlocks(std::span<const WeightedBlock> terms, float* sum) {
  PARTIALD_DISPATCH(sumBlocksKernel)(terms, sum);
}

void addProduct(const BlockBuffer& source, const BlockBuffer& gains, BlockBuffer& sum) {
  PARTIALD_DISPATCH(addProductKernel)(source.data(), gains.data(), sum.data());
}

void multiply(BlockBuffer& samples, const BlockBuffer& gains) {
  PARTIALD_DISPATCH(multiplyKernel)(samples.data(), gains.data());
}

float scaleAndMeasure(std::span<BlockBuffer> buffers, float gain) {
  return PARTIALD_DISPATCH(scaleAndMeasureKernel)(buffers, gain);
}

}  // namespace partiald
#endif
