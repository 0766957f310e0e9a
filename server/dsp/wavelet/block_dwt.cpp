#include "dsp/wavelet/block_dwt.h"

#include <algorithm>
#include <bit>

#include "dsp/wavelet/grain_shape.h"

namespace partiald {

BlockDwt::BlockDwt(const Wavelet& wavelet, size_t inputSize, size_t outputSize)
    : wavelet_(wavelet),
      timing_(inputSize, outputSize),
      input_(inputSize),
      output_(outputSize),
      norms_(grainNorms(wavelet, input_.levels())),
      plainSteps_(scheduleBlock(timing_, wavelet.reach(), false)),
      shiftedSteps_(scheduleBlock(timing_, wavelet.reach(), true)),
      time_(timing_.cycle - inputSize) {
  while (plainSteps_[nextStep_].due <= time_) ++nextStep_;
}

void BlockDwt::process(const float* input, float* output, size_t frames,
                       std::span<BandGain> gains) {
  for (size_t done = 0; done < frames;) {
    // A run ends where either ring starts to hold another block.
    const size_t boundary = time_ < timing_.slack ? timing_.slack : timing_.cycle;
    const size_t count = std::min({frames - done, boundary - time_, timing_.inputSize});
    input_.signal().write(time_, input + done, count);
    if (nextDue_ <= time_ + count) runUntil(time_ + count, gains);
    output_.signal().read(time_ - timing_.slack, output + done, count);
    done += count;
    time_ += count;
    if (time_ == timing_.cycle) {
      time_ = 0;
      nextStep_ = nextDue_ = 0;
      shift_ = nextShift_;
    }
  }
}

void BlockDwt::runUntil(size_t time, std::span<BandGain> gains) {
  const std::vector<BlockStep>& steps = shift_ == 0 ? plainSteps_ : shiftedSteps_;
  while (steps[nextStep_].due <= time) run(steps[nextStep_++], gains);
  nextDue_ = steps[nextStep_].due;
}

inline void BlockDwt::run(const BlockStep& step, std::span<BandGain> gains) {
  const PairRange range{step.first, step.count};
  switch (step.kind) {
    case BlockStep::Kind::Analyse:
      return input_.analyse(wavelet_, step.band, range);
    case BlockStep::Kind::Weigh: {
      SampleRing& band = input_.band(step.band);
      return gains[step.band].weigh(band.at(step.first), step.count, band.capacity() - step.first);
    }
    case BlockStep::Kind::Shift:
      return shiftInto(step.band, range);
    case BlockStep::Kind::HandOver:
      return handOver();
    case BlockStep::Kind::Synthesise:
      return output_.synthesise(wavelet_, step.band, range);
    case BlockStep::Kind::End:
      return;
  }
}

void BlockDwt::handOver() {
  const size_t levels = input_.levels();
  for (size_t band = levels - std::min(levels, output_.levels()); band <= levels; ++band) {
    std::swap(input_.band(band), stretched(band));
  }
}

// Evenly spaced indices all lie in one band unless they are multiples of their spacing. If they
// are, every second one lies in one band, and the others are again evenly spaced.
void BlockDwt::shiftInto(size_t band, PairRange range) {
  const size_t levels = input_.levels();
  const size_t wrap = timing_.inputSize - 1;
  const size_t spacing = bandSpacing(band, levels);
  const auto sourceIndex = [&](size_t place) {
    return ((range.first + place) * spacing + (size_t{1} << band) - shift_) & wrap;
  };
  float* const destination = stretched(band).at(range.first);
  const auto copyEvery = [&](size_t stride, size_t place) {
    const size_t index = sourceIndex(place);
    const size_t from = index == 0 ? levels : std::countr_zero(index);
    const SampleRing& source = input_.band(from);
    const auto scale = static_cast<float>(norms_[from] / norms_[band]);
    const size_t step = (stride * spacing) >> (from + 1);
    for (size_t k = index >> (from + 1); place < range.count; place += stride, k += step) {
      destination[place] = scale * *source.at(k);
    }
  };

  size_t place = 0, stride = 1;
  for (; stride < range.count && sourceIndex(place) % (stride * spacing) == 0; stride *= 2) {
    const bool firstIsFiner = (sourceIndex(place) & (stride * spacing)) != 0;
    copyEvery(2 * stride, firstIsFiner ? place : place + stride);
    if (firstIsFiner) place += stride;
  }
  copyEvery(stride, place);
}

}  // namespace partiald
