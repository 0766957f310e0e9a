#pragma once

#include <atomic>
#include <cstddef>

#include "audio/audio_device.h"

namespace partiald {

class Stream;

/// Lets one stream at a time render the source, and only at the rate it is prepared for. A failed
/// stream may go on calling back for as long as its driver likes, so streams share the gate and
/// never hold the source.
class SourceGate {
 public:
  explicit SourceGate(AudioSource& source) : source_(source) {}

  /// Audio threads. Returns false, with `output` untouched, if the stream is not let through.
  bool render(const Stream& stream, const float* input, float* output, size_t frames) noexcept;

  /// Lets this stream through, or none if null, and waits for the one before to leave the source.
  void admit(const Stream* stream);

  /// Lets nothing through ever again, and waits likewise.
  void shut();

  void setPreparedRate(double sampleRateHz) { preparedRateHz_ = sampleRateHz; }
  bool isPreparedFor(double sampleRateHz) const { return preparedRateHz_ == sampleRateHz; }

 private:
  void waitForRender() const;

  AudioSource& source_;
  std::atomic<const Stream*> admitted_{nullptr};
  std::atomic<double> preparedRateHz_{0};
  std::atomic<bool> shut_{false};
  std::atomic<int> visitors_{0};
};

}  // namespace partiald
