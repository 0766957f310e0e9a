#pragma once

#include <cstdint>

namespace partiald {

/// What a stream has done since it opened.
struct StreamCounters {
  uint64_t callbacks = 0;
  /// Complaints of the driver other than xruns.
  uint64_t warnings = 0;
  uint64_t xruns = 0;
  bool open = true;
};

enum class StreamFault { kNone, kClosed, kStalled, kEndlessWarnings };

/// Judges a stream from its counters, because RtAudio does not say when one has failed: a dead JACK
/// server closes it, a new JACK buffer size stalls it, and an unplugged ALSA card keeps it calling
/// back with a warning each time.
class StreamHealth {
 public:
  explicit StreamHealth(double bufferSeconds);

  /// Call about ten times a second, with the time since the call before.
  StreamFault judge(const StreamCounters& counters, double elapsedSeconds);

 private:
  double patienceSeconds_;
  StreamCounters previous_;
  double stalledSeconds_ = 0;
  double warningSeconds_ = 0;
};

}  // namespace partiald
