// Short names for Highway's vectors of 32-bit lanes. A kernel includes this inside its own
// namespace, so once for each SIMD target.

#include "dsp/count_from.inc"

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::ScalableTag<float>;
using IntTag = hn::RebindToSigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;
using Mask = hn::Mask<FloatTag>;

inline constexpr size_t kLanes = hn::MaxLanes(FloatTag());
inline constexpr int kLaneBits = hwy::CeilLog2(kLanes);
static_assert(kPackLanes % kLanes == 0);

HWY_API Floats floats(float value) { return hn::Set(FloatTag(), value); }
HWY_API Ints ints(int32_t value) { return hn::Set(IntTag(), value); }
HWY_API Floats toFloats(Ints values) { return hn::ConvertTo(FloatTag(), values); }

HWY_API Floats load(const float* from) { return hn::LoadU(FloatTag(), from); }
HWY_API Ints load(const int32_t* from) { return hn::LoadU(IntTag(), from); }
HWY_API void store(Floats values, float* to) { hn::StoreU(values, FloatTag(), to); }
HWY_API void store(Ints values, int32_t* to) { hn::StoreU(values, IntTag(), to); }
HWY_API Floats gather(const float* from, Ints at) { return hn::GatherIndex(FloatTag(), from, at); }

HWY_API Floats choose(Mask mask, Floats yes, Floats no) { return hn::IfThenElse(mask, yes, no); }
HWY_API Ints choose(Mask mask, Ints yes, Ints no) {
  return hn::IfThenElse(hn::RebindMask(IntTag(), mask), yes, no);
}

HWY_API Floats lerp(Floats from, Floats to, Floats share) {
  return hn::MulAdd(to - from, share, from);
}

/// Unlike lerp(), exact at both ends.
HWY_API Floats mix(Floats from, Floats to, float share) {
  return hn::MulAdd(to, floats(share), from * floats(1 - share));
}

HWY_API Floats clampToUnit(Floats values) { return hn::Clamp(values, floats(0), floats(1)); }
