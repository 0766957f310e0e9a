#pragma once

#include <span>
#include <vector>

namespace partiald {

/// The attack or the release of a harmonic model, which is kept as a recording since it is not
/// periodic. It overlaps the steady part in a splice. Times are the whole sound's.
class KeptRecording {
 public:
  enum class End { Attack, Release };

  /// `pitchHz` is the pitch at the splice.
  KeptRecording(End end, std::vector<float> samples, size_t firstSample, double sampleRateHz,
                double pitchHz);

  std::span<const float> samples() const { return samples_; }
  double sampleRateHz() const { return sampleRateHz_; }
  double startSeconds() const { return startSeconds_; }
  double endSeconds() const { return endSeconds_; }
  /// Where any silence at its start ends.
  double onsetSeconds() const { return onsetSeconds_; }

  /// Its share of the output: 1 outside the steady part, and a straight line to 0 across the
  /// splice. An equal-power fade would swell, since the harmonics are in phase on both sides. The
  /// release also gives way at its very end, so that a sound which is cut off can loop.
  float weightAt(double seconds) const;
  /// Its loudness against that at the splice, and 1 in the steady part. Where the recording cannot
  /// be played, the nearest steady frame stands in for it at this level.
  float levelAt(double seconds) const;

 private:
  double spliceShare(double seconds) const;
  void measureLevels();

  End end_;
  std::vector<float> samples_;
  double sampleRateHz_, startSeconds_, endSeconds_, periodSeconds_, splicesPerSecond_,
      onsetSeconds_;
  /// One for each period.
  std::vector<float> levels_;
};

}  // namespace partiald
