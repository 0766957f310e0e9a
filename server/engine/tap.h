#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "dsp/block_ops.h"

namespace partiald {

/// Carries a node's output from the audio thread to the control thread, for recording, capturing
/// and listening. If the reader falls behind, whole blocks are lost and counted.
class Tap {
 public:
  /// Ends by itself after `limitFrames`.
  Tap(size_t channels, size_t capacityFrames, uint64_t limitFrames = UINT64_MAX);
  ~Tap();

  size_t channels() const { return channels_; }

  // Audio thread.
  void start() { started_ = true; }
  /// A mono source fills the first two channels.
  void write(std::span<const BlockBuffer> source, size_t frames);

  /// Either thread.
  void end() { ended_.store(true, std::memory_order_release); }

  // Control thread.
  /// Once true, one more drain() gets the last samples.
  bool ended() const { return ended_.load(std::memory_order_acquire); }
  /// The interleaved samples that have arrived since the last call.
  std::vector<float> drain();
  uint64_t lostFrames() const { return lostFrames_.load(std::memory_order_relaxed); }

 private:
  struct Ring;

  size_t channels_;
  uint64_t framesLeft_;
  std::unique_ptr<Ring> ring_;
  std::vector<float> interleaved_;
  bool started_ = false;
  std::atomic<bool> ended_{false};
  std::atomic<uint64_t> lostFrames_{0};
};

}  // namespace partiald
