#pragma once

#include <cstddef>
#include <cstdint>

#include "dsp/wavelet/sample_ring.h"
#include "dsp/wavelet/wavelet.h"

namespace partiald {

/// A run of sample pairs: pair k is samples 2k and 2k + 1, or smooth[k] and detail[k].
struct PairRange {
  static constexpr size_t kMaxCount = 256;

  int64_t first = 0;
  size_t count = 0;
};

// One level of the lifting transform. These keep no state: they read whatever lies around the range
// in the rings, so a ring of one period gives the periodic transform and a longer one the streaming
// transform. They write whole vectors, and so may spoil up to 32 samples after the range.

/// `detailLead`, up to U/2 - 1, moves the details written that far ahead of the smooth values.
void analysePairs(const Wavelet& wavelet, const SampleRing& signal, PairRange pairs,
                  SampleRing& smooth, SampleRing& detail, size_t detailLead = 0);
void synthesisePairs(const Wavelet& wavelet, const SampleRing& smooth, const SampleRing& detail,
                     PairRange pairs, SampleRing& signal);

}  // namespace partiald
