#include "dsp/block_ops.h"

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/block_ops.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace partiald::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void clearBlocksKernel(BlockBuffer* buffers, size_t count) {
  const hn::ScalableTag<float> tag;
  // A zero that the compiler cannot see through, or it would call memset, which is slower here.
  const auto zero =
      hn::Set(tag, std::bit_cast<float>(static_cast<uint32_t>(uint64_t{count} >> 63)));
  for (size_t index = 0; index < count; ++index) {
    for (size_t at = 0; at < kMaxBlockFrames; at += hn::Lanes(tag)) {
      hn::Store(zero, tag, buffers[index].data() + at);
    }
  }
}

void addScaledKernel(const float* source, float gain, float* sum) {
  const hn::ScalableTag<float> tag;
  for (size_t at = 0; at < kMaxBlockFrames; at += hn::Lanes(tag)) {
    hn::Store(hn::MulAdd(hn::Load(tag, source + at), hn::Set(tag, gain), hn::Load(tag, sum + at)),
              tag, sum + at);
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

float scaleAndMeasureKernel(float* samples, float gain) {
  const hn::ScalableTag<float> tag;
  const hn::RebindToSigned<decltype(tag)> bitsTag;
  // Magnitudes order as their bits do, with infinity and NaN on top; a float maximum drops NaN.
  auto peakBits = hn::Zero(bitsTag);
  for (size_t at = 0; at < kMaxBlockFrames; at += hn::Lanes(tag)) {
    const auto scaled = hn::Mul(hn::Load(tag, samples + at), hn::Set(tag, gain));
    hn::Store(scaled, tag, samples + at);
    peakBits = hn::Max(peakBits, hn::BitCast(bitsTag, hn::Abs(scaled)));
  }
  return std::bit_cast<float>(hn::GetLane(hn::MaxOfLanes(bitsTag, peakBits)));
}

}  // namespace partiald::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace partiald {

HWY_EXPORT(clearBlocksKernel);
HWY_EXPORT(addScaledKernel);
HWY_EXPORT(addProductKernel);
HWY_EXPORT(multiplyKernel);
HWY_EXPORT(scaleAndMeasureKernel);

void clearBlocks(BlockBuffer* buffers, size_t count) {
  HWY_DYNAMIC_DISPATCH(clearBlocksKernel)(buffers, count);
}

void addScaled(const BlockBuffer& source, float gain, BlockBuffer& sum) {
  HWY_DYNAMIC_DISPATCH(addScaledKernel)(source.data(), gain, sum.data());
}

void addProduct(const BlockBuffer& source, const BlockBuffer& gains, BlockBuffer& sum) {
  HWY_DYNAMIC_DISPATCH(addProductKernel)(source.data(), gains.data(), sum.data());
}

void multiply(BlockBuffer& samples, const BlockBuffer& gains) {
  HWY_DYNAMIC_DISPATCH(multiplyKernel)(samples.data(), gains.data());
}

float scaleAndMeasure(BlockBuffer& samples, float gain) {
  return HWY_DYNAMIC_DISPATCH(scaleAndMeasureKernel)(samples.data(), gain);
}

}  // namespace partiald
#endif
