#include "sound/partial_tracks.h"

#include <algorithm>
#include <cmath>

#include "dsp/units.h"

namespace partiald {
namespace {

// Frames that a mean frequency is taken over, so that reading a long model stays quick.
constexpr size_t kMeanFrames = 256;

struct FramePosition {
  size_t frame = 0;
  double share = 0;
};

/// The frame has a successor unless it is the only one.
FramePosition locate(const std::vector<double>& times, double seconds) {
  if (times.size() < 2) return {};
  const size_t frame =
      std::upper_bound(times.begin() + 1, times.end() - 1, seconds) - times.begin() - 1;
  const double share = (seconds - times[frame]) / (times[frame + 1] - times[frame]);
  return {frame, std::clamp(share, 0.0, 1.0)};
}

TrackPoint cellOf(const TrackGroup& group, size_t partial, size_t frame) {
  const size_t cell = frame * group.partialCount + partial;
  if (group.amplitudes[cell] <= 0) return {};
  return {group.amplitudes[cell], group.frequenciesHz[cell],
          group.phasesRadians.empty() ? 0 : group.phasesRadians[cell]};
}

double meanFrequencyHz(const TrackGroup& group, size_t partial) {
  double weighted = 0, weight = 0;
  const size_t frames = group.timesSeconds.size();
  for (const size_t stride : {1 + frames / kMeanFrames, size_t{1}}) {
    for (size_t frame = 0; frame < frames; frame += stride) {
      const TrackPoint point = cellOf(group, partial, frame);
      weighted += point.amplitude * point.frequencyHz;
      weight += point.amplitude;
    }
    if (weight > 0) return weighted / weight;
  }
  return 0;
}

}  // namespace

TrackPoint TrackSegment::at(double share) const {
  const double amplitude = std::lerp(from.amplitude, to.amplitude, share);
  if (amplitude <= 0) return {};
  const double frequencyHz = std::lerp(from.frequencyHz, to.frequencyHz, share);
  const double radians = from.phaseRadians +
                         kPi * (from.frequencyHz + frequencyHz) * seconds * share +
                         addedRadians * share * share * (3 - 2 * share);
  return {amplitude, frequencyHz, wrapRadians(radians)};
}

TrackSegment segmentOf(const TrackGroup& group, size_t partial, size_t frame) {
  TrackSegment segment{group.timesSeconds[frame + 1] - group.timesSeconds[frame],
                       cellOf(group, partial, frame), cellOf(group, partial, frame + 1)};
  auto& [seconds, from, to, addedRadians] = segment;
  if (from.amplitude == 0) {
    from = {0, to.frequencyHz, to.phaseRadians - kTwoPi * to.frequencyHz * seconds};
  } else if (to.amplitude == 0) {
    to.frequencyHz = from.frequencyHz;
  } else if (!group.phasesRadians.empty()) {
    addedRadians = wrapRadians(to.phaseRadians - from.phaseRadians -
                               kPi * (from.frequencyHz + to.frequencyHz) * seconds);
  }
  return segment;
}

TrackReader::TrackReader(const PartialData& data) : data_(data) {
  const bool byFrequency = data.groups.size() > 1;
  for (size_t group = 0; group < data.groups.size(); ++group) {
    for (size_t partial = 0; partial < data.groups[group].partialCount; ++partial) {
      tracks_.push_back(
          {group, partial, byFrequency ? meanFrequencyHz(data.groups[group], partial) : 0});
    }
  }
  std::stable_sort(tracks_.begin(), tracks_.end(),
                   [](const Track& a, const Track& b) { return a.meanHz < b.meanHz; });
}

std::vector<TrackPoint> TrackReader::at(double seconds) const {
  std::vector<FramePosition> positions;
  positions.reserve(data_.groups.size());
  for (const TrackGroup& group : data_.groups) {
    positions.push_back(locate(group.timesSeconds, seconds));
  }
  std::vector<TrackPoint> points;
  points.reserve(tracks_.size());
  for (const Track& track : tracks_) {
    const TrackGroup& group = data_.groups[track.group];
    const auto [frame, share] = positions[track.group];
    points.push_back(group.timesSeconds.size() == 1
                         ? cellOf(group, track.partial, 0)
                         : segmentOf(group, track.partial, frame).at(share));
    if (group.phasesRadians.empty()) points.back().phaseRadians = 0;
  }
  return points;
}

BandValues noiseAt(const NoiseFrames& noise, double seconds) {
  BandValues rms{};
  if (noise.timesSeconds.empty()) return rms;
  const auto [frame, share] = locate(noise.timesSeconds, seconds);
  const size_t next = std::min(frame + 1, noise.timesSeconds.size() - 1);
  for (size_t band = 0; band < kNoiseBandCount; ++band) {
    rms[band] = std::lerp(noise.rms[frame * kNoiseBandCount + band],
                          noise.rms[next * kNoiseBandCount + band], share);
  }
  return rms;
}

std::vector<double> hopTimes(size_t frameCount, size_t hopFrames, double sampleRateHz) {
  std::vector<double> times((std::max<size_t>(frameCount, 1) + hopFrames - 1) / hopFrames + 1);
  for (size_t hop = 0; hop < times.size(); ++hop) times[hop] = hop * hopFrames / sampleRateHz;
  return times;
}

}  // namespace partiald
