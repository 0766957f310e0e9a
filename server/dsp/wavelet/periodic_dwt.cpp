#include "dsp/wavelet/periodic_dwt.h"

#include <array>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/wavelet/periodic_dwt.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Wavelets of four taps, the default, get kernels that load and store only aligned vectors, and
// find a value's neighbours by shifting lanes. The general kernels reload each step's results at an
// offset, which stalls on the stores just made and takes three times as long.

HWY_BEFORE_NAMESPACE();
namespace partiald::HWY_NAMESPACE {
namespace {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

bool analyseAligned(const Wavelet&, const SampleRing&, PairRange, SampleRing&, SampleRing&) {
  return false;
}

bool synthesiseAligned(const Wavelet&, const SampleRing&, const SampleRing&, PairRange,
                       SampleRing&) {
  return false;
}

#else

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, 16>;
using Vector = hn::Vec<Tag>;
constexpr int64_t kLanes = hn::MaxLanes(Tag());
using EachLane = std::make_index_sequence<kLanes>;
using Taps = std::array<float, 4>;

/// Of two vectors end to end, every `Stride`th lane from `First` on. Highway 1.0 shifts lanes only
/// within 128 bits.
template <size_t First, size_t Stride = 1, size_t... Lane>
HWY_INLINE Vector pick(Vector low, Vector high, std::index_sequence<Lane...> /*lanes*/) {
  return Vector{__builtin_shufflevector(low.raw, high.raw, (First + Stride * Lane)...)};
}

/// Half the lanes of each, from `First` on, in turn.
template <size_t First, size_t... Lane>
HWY_INLINE Vector zip(Vector even, Vector odd, std::index_sequence<Lane...> /*lanes*/) {
  return Vector{
      __builtin_shufflevector(even.raw, odd.raw, (First + Lane / 2 + Lane % 2 * kLanes)...)};
}

/// `base` plus the taps times the values of `now` and its neighbours, the first `Lag` places back.
template <size_t Lag>
HWY_INLINE Vector lift(Vector base, const Taps& taps, Vector before, Vector now, Vector after) {
  const Tag d;
  const Vector outer =
      Lag == 2 ? pick<kLanes - 2>(before, now, EachLane()) : pick<2>(now, after, EachLane());
  base = hn::MulAdd(hn::Set(d, taps[Lag]), now, base);
  base = hn::MulAdd(hn::Set(d, taps[Lag - 1]), pick<kLanes - 1>(before, now, EachLane()), base);
  base = hn::MulAdd(hn::Set(d, taps[Lag == 2 ? 0 : 3]), outer, base);
  return hn::MulAdd(hn::Set(d, taps[Lag + 1]), pick<1>(now, after, EachLane()), base);
}

HWY_INLINE Taps signedTaps(const std::vector<float>& taps, float sign) {
  return {sign * taps[0], sign * taps[1], sign * taps[2], sign * taps[3]};
}

/// Reads the vector at a multiple of the lane count. A `Short` period repeats within it.
template <bool Short>
struct Period {
  const float* samples;
  size_t mask;

  HWY_INLINE Vector operator[](int64_t index) const {
    const Tag d;
    const hn::RebindToSigned<Tag> indices;
    const Vector values = hn::Load(d, samples + (index & mask));
    if constexpr (!Short) return values;
    const auto lanes = hn::And(hn::Iota(indices, 0), hn::Set(indices, mask));
    return hn::TableLookupLanes(values, hn::IndicesFromVec(d, lanes));
  }
};

struct Pairs {
  Vector even, odd;
};

template <bool Short>
HWY_INLINE Pairs pairsAt(Period<Short> signal, int64_t pair) {
  const Vector low = signal[2 * pair], high = signal[2 * pair + kLanes];
  return {pick<0, 2>(low, high, EachLane()), pick<1, 2>(low, high, EachLane())};
}

// In both loops only the last lanes of the first `before` matter, so it needs no vector before it.

template <bool Short>
HWY_INLINE void analysePeriod(const Wavelet& wavelet, Period<Short> signal, PairRange range,
                              float* smoothOut, float* detailOut) {
  const Tag d;
  const Taps predict = signedTaps(wavelet.predict, -1), update = signedTaps(wavelet.update, 1);
  const Pairs first = pairsAt(signal, range.first - kLanes);
  Pairs pairs = pairsAt(signal, range.first), next = pairsAt(signal, range.first + kLanes);
  Vector before = lift<1>(first.odd, predict, first.even, first.even, pairs.even);
  Vector detail = lift<1>(pairs.odd, predict, first.even, pairs.even, next.even);
  for (size_t done = 0; done < range.count; done += kLanes) {
    const Pairs later = pairsAt(signal, range.first + done + 2 * kLanes);
    const Vector after = lift<1>(next.odd, predict, pairs.even, next.even, later.even);
    hn::Store(detail, d, detailOut + done);
    hn::Store(lift<2>(pairs.even, update, before, detail, after), d, smoothOut + done);
    before = detail;
    detail = after;
    pairs = next;
    next = later;
  }
}

template <bool Short>
HWY_INLINE void synthesisePeriod(const Wavelet& wavelet, Period<Short> smooth,
                                 Period<Short> details, PairRange range, float* signalOut) {
  const Tag d;
  const Taps predict = signedTaps(wavelet.predict, 1), update = signedTaps(wavelet.update, -1);
  const Vector first = details[range.first - kLanes];
  Vector detail = details[range.first], next = details[range.first + kLanes];
  Vector before = lift<2>(smooth[range.first - kLanes], update, first, first, detail);
  Vector even = lift<2>(smooth[range.first], update, first, detail, next);
  for (size_t done = 0; done < range.count; done += kLanes) {
    const Vector later = details[range.first + done + 2 * kLanes];
    const Vector after = lift<2>(smooth[range.first + done + kLanes], update, detail, next, later);
    const Vector odd = lift<1>(detail, predict, before, even, after);
    hn::Store(zip<0>(even, odd, EachLane()), d, signalOut + 2 * done);
    hn::Store(zip<kLanes / 2>(even, odd, EachLane()), d, signalOut + 2 * done + kLanes);
    before = even;
    even = after;
    detail = next;
    next = later;
  }
}

HWY_INLINE bool hasFourTaps(const Wavelet& wavelet) {
  return wavelet.predict.size() == Taps().size() && wavelet.update.size() == Taps().size();
}

bool analyseAligned(const Wavelet& wavelet, const SampleRing& signal, PairRange range,
                    SampleRing& smooth, SampleRing& detail) {
  if (!hasFourTaps(wavelet)) return false;
  const size_t mask = signal.capacity() - 1;
  if (signal.capacity() < kLanes) {
    analysePeriod<true>(wavelet, {signal.at(0), mask}, {0, 1}, smooth.at(0), detail.at(0));
  } else {
    analysePeriod<false>(wavelet, {signal.at(0), mask}, range, smooth.at(range.first),
                         detail.at(range.first));
  }
  return true;
}

bool synthesiseAligned(const Wavelet& wavelet, const SampleRing& smooth, const SampleRing& detail,
                       PairRange range, SampleRing& signal) {
  if (!hasFourTaps(wavelet)) return false;
  const size_t mask = smooth.capacity() - 1;
  if (smooth.capacity() < kLanes) {
    synthesisePeriod<true>(wavelet, {smooth.at(0), mask}, {detail.at(0), mask}, {0, 1},
                           signal.at(0));
  } else {
    synthesisePeriod<false>(wavelet, {smooth.at(0), mask}, {detail.at(0), mask}, range,
                            signal.at(2 * range.first));
  }
  return true;
}

#endif

}  // namespace
}  // namespace partiald::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "dsp/simd_dispatch.h"

namespace partiald {

HWY_EXPORT(analyseAligned);
HWY_EXPORT(synthesiseAligned);

PeriodicDwt::PeriodicDwt(size_t size) : signal_(size) {
  for (size_t count = size / 2; count > 0; count /= 2) {
    smooth_.emplace_back(count);
    details_.emplace_back(count);
  }
}

void PeriodicDwt::analyse(const Wavelet& wavelet, size_t index, PairRange pairs) {
  SampleRing &signal = finer(index), &smooth = smooth_[index], &detail = details_[index];
  if (PARTIALD_DISPATCH(analyseAligned)(wavelet, signal, pairs, smooth, detail)) return;
  analysePairs(wavelet, signal, pairs, smooth, detail);
}

void PeriodicDwt::synthesise(const Wavelet& wavelet, size_t index, PairRange pairs) {
  SampleRing &signal = finer(index), &smooth = smooth_[index], &detail = details_[index];
  if (!PARTIALD_DISPATCH(synthesiseAligned)(wavelet, smooth, detail, pairs, signal)) {
    detail.commit(0, detail.capacity());
    synthesisePairs(wavelet, smooth, detail, pairs, signal);
  } else if (index == 0) {
    signal.commit(2 * pairs.first, 2 * pairs.count);
  }
}

}  // namespace partiald
#endif
