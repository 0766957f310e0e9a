#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "dsp/wavelet/band_gain.h"
#include "dsp/wavelet/block_schedule.h"
#include "dsp/wavelet/periodic_dwt.h"

namespace partiald {

/// One channel of the block effects of "Discrete Wavelet Transform in Pure Data", chapter 3: each
/// block is analysed, weighed by band, shifted, stretched and synthesised.
///
/// Shift and stretch act on the coefficients in dwt~'s interleaved order, where coefficient k of
/// level j has index 2^j k + 2^(j-1), and the scaling coefficient index 0. Stretch synthesises them
/// at another block size: a shorter block loses the finest levels and is played repeatedly, and a
/// longer one has silent finest levels and skips the input that arrives meanwhile.
class BlockDwt {
 public:
  /// The sizes are powers of two; the input's is at least 8 and the output's at least 2.
  BlockDwt(const Wavelet& wavelet, size_t inputSize, size_t outputSize);

  size_t latencyFrames() const { return timing_.inputSize + timing_.slack; }

  /// Moves every coefficient this many places, round the block, from the next block on. Each is
  /// rescaled so that it brings the same energy to the band where it lands.
  void setShift(int64_t places) { nextShift_ = places & (timing_.inputSize - 1); }

  /// `gains` has one element for each band of the input size.
  void process(const float* input, float* output, size_t frames, std::span<BandGain> gains);

 private:
  void runUntil(size_t time, std::span<BandGain> gains);
  void run(const BlockStep& step, std::span<BandGain> gains);
  /// The output band that plays an input band's coefficients.
  SampleRing& stretched(size_t band) {
    return output_.band(band + output_.levels() - input_.levels());
  }
  void handOver();
  void shiftInto(size_t band, PairRange range);

  Wavelet wavelet_;
  BlockTiming timing_;
  PeriodicDwt input_, output_;
  std::vector<double> norms_;
  std::vector<BlockStep> plainSteps_, shiftedSteps_;
  size_t time_;
  size_t nextStep_ = 0, nextDue_ = 0;
  size_t shift_ = 0, nextShift_ = 0;
};

}  // namespace partiald
