#include "dsp/hbwt/noise_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/hbwt/noise_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace partiald::noise_kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, kRowLanes> kFloats;
constexpr hn::RebindToUnsigned<decltype(kFloats)> kWords;
constexpr hn::RebindToSigned<decltype(kFloats)> kIntegers;
constexpr size_t kLanes = hn::MaxLanes(kFloats);

HWY_INLINE auto load(const float* values) { return hn::LoadU(kFloats, values); }

void drawWhite(uint64_t key, size_t channels, float* out) {
  // The sum of two 16-bit uniform numbers. The filters that follow make it Gaussian.
  constexpr float kDeviation = 26754.96F;
  const auto first = hn::Set(kWords, static_cast<uint32_t>(key));
  const auto second = hn::Set(kWords, static_cast<uint32_t>(key >> 32));
  const auto lowHalf = hn::Set(kWords, 0xffff);
  auto counter = hn::Add(first, hn::Iota(kWords, 0));
  for (size_t at = 0; at < channels; at += kLanes) {
    // MurmurHash3's finaliser, keyed, and with one more round since the counter is sequential.
    auto bits = hn::Mul(counter, hn::Set(kWords, 0x9e3779b1));
    bits = hn::Xor(hn::Xor(bits, second), hn::ShiftRight<16>(bits));
    bits = hn::Mul(bits, hn::Set(kWords, 0x85ebca6b));
    bits = hn::Mul(hn::Xor(bits, hn::ShiftRight<13>(bits)), hn::Set(kWords, 0xc2b2ae35));
    bits = hn::Xor(bits, hn::ShiftRight<16>(bits));
    const auto sum = hn::Sub(hn::BitCast(kIntegers, hn::And(bits, lowHalf)),
                             hn::BitCast(kIntegers, hn::ShiftRight<16>(bits)));
    hn::StoreU(hn::Mul(hn::ConvertTo(kFloats, sum), hn::Set(kFloats, 1 / kDeviation)), kFloats,
               out + at);
    counter = hn::Add(counter, hn::Set(kWords, kLanes));
  }
}

void colour(const float* filter, size_t rowLength, const float* last, const float* beforeLast,
            size_t channels, float* white) {
  for (size_t at = 0; at < channels; at += kLanes) {
    auto value = hn::Mul(load(filter + at), load(white + at));
    value = hn::NegMulAdd(load(filter + rowLength + at), load(last + at), value);
    value = hn::NegMulAdd(load(filter + 2 * rowLength + at), load(beforeLast + at), value);
    hn::StoreU(value, kFloats, white + at);
  }
}

void sumWavelets(std::span<const WaveletTap> taps, size_t channels, PairRows out) {
  for (size_t at = 0; at < channels; at += kLanes) {
    auto direct = hn::Zero(kFloats), cross = direct;
    for (const WaveletTap& tap : taps) {
      const auto coefficient = load(tap.coefficients + at);
      direct = hn::MulAdd(coefficient, hn::Set(kFloats, tap.direct), direct);
      cross = hn::MulAdd(coefficient, hn::Set(kFloats, tap.cross), cross);
    }
    hn::StoreU(direct, kFloats, out.direct + at);
    hn::StoreU(cross, kFloats, out.cross + at);
  }
}

void sumRows(std::span<const WeightedRow> rows, size_t channels, float* out) {
  for (size_t at = 0; at < channels; at += kLanes) {
    auto sum = hn::Zero(kFloats);
    for (const WeightedRow& row : rows) {
      sum = hn::MulAdd(load(row.values + at), load(row.weights + at % kRowLanes), sum);
    }
    hn::StoreU(sum, kFloats, out + at);
  }
}

void filterRing(const float* ring, size_t centre, const float* taps, size_t reach, size_t rowLength,
                size_t channels, PairRows out) {
  const size_t rows = 2 * reach + 1;
  for (size_t at = 0; at < channels; at += kLanes) {
    auto direct = hn::Mul(load(taps + at), load(ring + centre * rowLength + at));
    auto cross = hn::Zero(kFloats);
    size_t earlier = centre, later = centre;
    for (size_t lag = 1; lag <= reach; ++lag) {
      earlier = (earlier == 0 ? rows : earlier) - 1;
      later = later + 1 == rows ? 0 : later + 1;
      const auto past = load(ring + earlier * rowLength + at);
      const auto future = load(ring + later * rowLength + at);
      const float* tap = taps + 2 * lag * rowLength + at;
      direct = hn::MulAdd(load(tap), hn::Add(past, future), direct);
      cross = hn::MulAdd(load(tap + rowLength), hn::Sub(past, future), cross);
    }
    hn::StoreU(direct, kFloats, out.direct + at);
    hn::StoreU(cross, kFloats, out.cross + at);
  }
}

void addScaled(PairRows level, const NoiseEnergies& energies, float gain, size_t channels,
               float* scales, PairRows sum) {
  const auto fromShare = hn::Set(kFloats, 1 - energies.mix);
  const auto toShare = hn::Set(kFloats, energies.mix);
  for (size_t at = 0; at < channels; at += kLanes) {
    const auto energy =
        hn::MulAdd(load(energies.to + at), toShare, hn::Mul(load(energies.from + at), fromShare));
    const auto root =
        hn::MulAdd(hn::Sqrt(energy), hn::Set(kFloats, energies.approach),
                   hn::Mul(load(scales + at), hn::Set(kFloats, 1 - energies.approach)));
    hn::StoreU(root, kFloats, scales + at);
    const auto scale = hn::Mul(root, hn::Set(kFloats, gain));
    hn::StoreU(hn::MulAdd(load(level.direct + at), scale, load(sum.direct + at)), kFloats,
               sum.direct + at);
    hn::StoreU(hn::MulAdd(load(level.cross + at), scale, load(sum.cross + at)), kFloats,
               sum.cross + at);
  }
}

}  // namespace partiald::noise_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd_dispatch.h"

namespace partiald::noise_kernels {

HWY_EXPORT(drawWhite);
HWY_EXPORT(colour);
HWY_EXPORT(sumWavelets);
HWY_EXPORT(sumRows);
HWY_EXPORT(filterRing);
HWY_EXPORT(addScaled);

void drawWhite(uint64_t key, size_t channels, float* out) {
  PARTIALD_DISPATCH(drawWhite)(key, channels, out);
}

void colour(const float* filter, size_t rowLength, const float* last, const float* beforeLast,
            size_t channels, float* white) {
  PARTIALD_DISPATCH(colour)(filter, rowLength, last, beforeLast, channels, white);
}

void sumWavelets(std::span<const WaveletTap> taps, size_t channels, PairRows out) {
  PARTIALD_DISPATCH(sumWavelets)(taps, channels, out);
}

void sumRows(std::span<const WeightedRow> rows, size_t channels, float* out) {
  PARTIALD_DISPATCH(sumRows)(rows, channels, out);
}

void filterRing(const float* ring, size_t centre, const float* taps, size_t reach, size_t rowLength,
                size_t channels, PairRows out) {
  PARTIALD_DISPATCH(filterRing)(ring, centre, taps, reach, rowLength, channels, out);
}

void addScaled(PairRows level, const NoiseEnergies& energies, float gain, size_t channels,
               float* scales, PairRows sum) {
  PARTIALD_DISPATCH(addScaled)(level, energies, gain, channels, scales, sum);
}

}  // namespace partiald::noise_kernels
#endif
