#include "engine/tap.h"

#include <algorithm>
#include <boost/lockfree/spsc_queue.hpp>

namespace partiald {

struct Tap::Ring : boost::lockfree::spsc_queue<float> {
  using spsc_queue::spsc_queue;
};

Tap::Tap(size_t channels, size_t capacityFrames, uint64_t limitFrames)
    : channels_(channels),
      framesLeft_(limitFrames),
      ring_(std::make_unique<Ring>(channels * capacityFrames)),
      interleaved_(channels * kMaxBlockFrames) {
  // Going round once maps the ring's pages, which would otherwise fault on the audio thread.
  while (ring_->push(interleaved_.data(), interleaved_.size()) > 0) {
  }
  ring_->reset();
}

Tap::~Tap() = default;

void Tap::write(std::span<const BlockBuffer> source, size_t frames) {
  if (!started_ || ended()) return;
  frames = std::min<uint64_t>(frames, framesLeft_);
  for (size_t channel = 0; channel < channels_; ++channel) {
    const size_t from = source.size() == 1 && channel == 1 ? 0 : channel;
    for (size_t frame = 0; frame < frames; ++frame) {
      interleaved_[frame * channels_ + channel] = from < source.size() ? source[from][frame] : 0;
    }
  }
  if (ring_->write_available() >= frames * channels_) {
    ring_->push(interleaved_.data(), frames * channels_);
  } else {
    lostFrames_.fetch_add(frames, std::memory_order_relaxed);
  }
  framesLeft_ -= frames;
  if (framesLeft_ == 0) end();
}

std::vector<float> Tap::drain() {
  std::vector<float> samples(ring_->read_available());
  if (!samples.empty()) ring_->pop(samples.data(), samples.size());
  return samples;
}

}  // namespace partiald
