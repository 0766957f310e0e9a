#include "audio/stream.h"

#include <pthread.h>
#include <sched.h>
#include <sys/resource.h>

#include <algorithm>

namespace partiald {
namespace {

/// Above the kernel's interrupt threads (50), below those that audio systems raise for the card.
constexpr int kRealTimePriority = 70;

/// For the calling thread. A priority that JACK has already given it is kept.
bool takeRealTimePriority() {
  int policy = SCHED_OTHER;
  sched_param parameters{};
  pthread_getschedparam(pthread_self(), &policy, &parameters);
  if (policy == SCHED_FIFO || policy == SCHED_RR) return true;

  rlimit limit{};
  getrlimit(RLIMIT_RTPRIO, &limit);
  // The limit does not bind root, for whom it is usually 0.
  const bool limited = limit.rlim_cur > 0 && limit.rlim_cur < kRealTimePriority;
  parameters.sched_priority = limited ? static_cast<int>(limit.rlim_cur) : kRealTimePriority;
  return pthread_setschedparam(pthread_self(), SCHED_FIFO, &parameters) == 0;
}

}  // namespace

StreamCounters Stream::poll() {
  return {.callbacks = callbacks_, .warnings = warnings_, .xruns = xruns_};
}

void Stream::setFormat(const StreamFormat& format, const DeviceSettings& settings) {
  format_ = format;
  sourceInput_.resize(settings.inputChannels * format.bufferFrames);
  sourceOutput_.resize(settings.outputChannels * format.bufferFrames);
}

void Stream::play(const float* input, float* output, size_t frames) noexcept {
  if (callbacks_ == 0) refusedPriority_ = !takeRealTimePriority();
  bool rendered = false;
  if (frames == format_.bufferFrames) {
    if (input != nullptr) std::copy_n(input, format_.inputChannels * frames, sourceInput_.begin());
    rendered = gate_->render(*this, sourceInput_.empty() ? nullptr : sourceInput_.data(),
                             sourceOutput_.data(), frames);
    ++callbacks_;
  }
  if (rendered) {
    std::copy_n(sourceOutput_.begin(), format_.outputChannels * frames, output);
  } else {
    std::fill_n(output, format_.outputChannels * frames, 0.0F);
  }
}

}  // namespace partiald
