#pragma once

#include "control/sounds/sound_library.h"
#include "control/sounds/tap_readers.h"

namespace partiald {

/// Collects a node's output, and finishes a job with it as a recording.
class Capture final : public TapReader {
 public:
  Capture(SoundLibrary& sounds, SoundJobPtr job, uint64_t frames)
      : sounds_(sounds), job_(std::move(job)), frames_(frames) {}

  void begin(size_t channels, double sampleRateHz) override;
  bool take(const std::vector<float>& interleaved) override;
  void end(const std::optional<std::string>& trouble) override;

 private:
  SoundLibrary& sounds_;
  SoundJobPtr job_;
  uint64_t frames_;
  double sampleRateHz_ = 0;
  std::vector<std::vector<float>> channels_;
};

}  // namespace partiald
