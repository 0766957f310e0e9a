#pragma once

#include <atomic>
#include <memory>
#include <thread>

#include "audio/stream.h"

namespace partiald {

/// Renders in real time, by the monotonic clock, and plays the sound nowhere. Like a card, it
/// forgives a few late buffers; beyond that it counts an xrun and drops the lost time.
class NullStream : public Stream {
 public:
  static constexpr const char* kDriver = "null";
  static constexpr const char* kDevice = "none";

  NullStream(const DeviceSettings& settings, std::shared_ptr<SourceGate> gate);
  ~NullStream() override;

 private:
  void run();

  std::atomic<bool> stopping_{false};
  std::thread thread_;
};

}  // namespace partiald
