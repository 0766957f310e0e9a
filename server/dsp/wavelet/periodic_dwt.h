#pragma once

#include <cstddef>
#include <vector>

#include "dsp/wavelet/lifting.h"

namespace partiald {

/// One block of a periodic signal with all log2(size) levels of its transform, as in Pd's dwt~ and
/// idwt~. The caller works through it piece by piece, and so decides when the work is done.
class PeriodicDwt {
 public:
  /// `size` is a power of two, at least 2.
  explicit PeriodicDwt(size_t size);

  size_t levels() const { return details_.size(); }
  SampleRing& signal() { return signal_; }
  /// Its capacity is its number of coefficients. Writing to it needs no commit.
  SampleRing& band(size_t index) { return index < levels() ? details_[index] : smooth_.back(); }

  // A range is a whole band, or starts and ends at multiples of 16.

  /// Part of a detail band. Every finer band must be finished.
  void analyse(const Wavelet& wavelet, size_t index, PairRange pairs);
  /// Part of a detail band. Every coarser band must be finished; band 0 yields the signal.
  void synthesise(const Wavelet& wavelet, size_t index, PairRange pairs);

 private:
  /// What a detail band is split from.
  SampleRing& finer(size_t index) { return index == 0 ? signal_ : smooth_[index - 1]; }

  SampleRing signal_;
  std::vector<SampleRing> smooth_, details_;
};

}  // namespace partiald
