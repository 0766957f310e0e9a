#include "control/sounds/capture.h"

#include "protocol/error.h"
#include "sound/audio_sound.h"

namespace partiald {

void Capture::begin(size_t channels, double sampleRateHz) {
  const size_t roomBytes = sounds_.roomBytesFor(job_->name);
  if (frames_ * channels * sizeof(float) > roomBytes) {
    throw Error("so long a capture would pass the limit on sounds, of which {} MiB are left",
                roomBytes >> 20);
  }
  sampleRateHz_ = sampleRateHz;
  channels_.resize(channels);
  for (std::vector<float>& channel : channels_) channel.reserve(frames_);
}

bool Capture::take(const std::vector<float>& interleaved) {
  for (size_t index = 0; index < interleaved.size(); ++index)
    channels_[index % channels_.size()].push_back(interleaved[index]);
  return !job_->cancelled;
}

void Capture::end(const std::optional<std::string>& trouble) {
  if (trouble || channels_.empty() || channels_[0].empty()) {
    sounds_.finish(job_, trouble.value_or("the capture ended before its first sample"));
    return;
  }
  auto channels = std::make_shared<std::vector<std::vector<float>>>(std::move(channels_));
  // In the lane that a server waits for when it quits, so that a capture then is kept.
  sounds_.run(Workers::Lane::Save, job_, [channels, rateHz = sampleRateHz_] {
    return std::make_shared<AudioSound>(std::move(*channels), rateHz);
  });
}

}  // namespace partiald
