#include "dsp/wavelet/sample_ring.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace partiald {

SampleRing::SampleRing(size_t minCapacity)
    : mask_(std::bit_ceil(minCapacity) - 1),
      storage_((mask_ + kTailFrames) / kMaxBlockFrames + 1) {}

void SampleRing::readShort(int64_t first, float* samples, size_t count) const {
  for (size_t index = 0; index < count; ++index) samples[index] = *at(first + index);
}

void SampleRing::wrap(size_t writtenEnd) {
  float* const front = at(0);
  float* const tail = front + capacity();
  if (writtenEnd > capacity()) std::copy(tail, front + writtenEnd, front);
  if (capacity() < kMinContiguous) return;
  for (size_t done = 0; done < kMaxBlockFrames; done += kMinContiguous) {
    std::memcpy(tail + done, front + done, kMinContiguous * sizeof(float));
  }
}

}  // namespace partiald
