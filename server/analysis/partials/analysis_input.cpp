#include "analysis/partials/analysis_input.h"

#include <soxr.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>

#include "protocol/error.h"

namespace partiald {
namespace {

constexpr size_t kChunkFrames = 8192;
constexpr double kLeastWorkingRateHz = 44100;
constexpr double kSilentPeak = 1e-8;
// A mean with less than this share of the expected power has cancelled.
constexpr double kCancelledShare = 0.01;

using Channels = std::vector<std::span<const float>>;

class RateChanger {
 public:
  RateChanger(double fromRate, double toRate)
      : ratio_(toRate / fromRate),
        handle_(soxr_create(fromRate, toRate, 1, nullptr, nullptr, nullptr, nullptr), soxr_delete) {
    if (!handle_) throw std::bad_alloc();
  }

  /// Appends what is ready to `out`; no samples flush the rest.
  void feed(std::span<const float> samples, std::vector<float>& out) {
    std::vector<float> ready(static_cast<size_t>(ratio_ * samples.size()) + kChunkFrames);
    size_t count = 0;
    soxr_process(handle_.get(), samples.empty() ? nullptr : samples.data(), samples.size(), nullptr,
                 ready.data(), ready.size(), &count);
    out.insert(out.end(), ready.begin(), ready.begin() + count);
  }

 private:
  double ratio_;
  std::unique_ptr<soxr, void (*)(soxr_t)> handle_;
};

Channels chosenPart(const AudioSound& sound, const AnalysisOptions& options) {
  const double startSeconds = options.number("start", 0);
  const size_t first = std::llround(startSeconds * sound.sampleRateHz());
  if (first >= sound.frameCount()) {
    throw Error("start is {} s, but the sound ends at {:.3f} s", startSeconds,
                sound.durationSeconds());
  }
  size_t count = sound.frameCount() - first;
  if (const double seconds = options.number("duration", 0); seconds > 0) {
    count = std::clamp<size_t>(std::llround(seconds * sound.sampleRateHz()), 1, count);
  }
  Channels channels;
  for (size_t index = 0; index < sound.channelCount(); ++index) {
    channels.push_back(sound.channel(index).subspan(first, count));
  }
  return channels;
}

float meanAt(const Channels& channels, size_t frame) {
  float sum = 0;
  for (const auto& samples : channels) sum += samples[frame];
  return sum / channels.size();
}

/// All the channels, or only the loudest if they are in opposite phase.
Channels channelsToMix(const Channels& channels, const Progress& progress) {
  if (channels.size() == 1) return channels;
  const size_t frameCount = channels[0].size();
  std::vector<double> energies(channels.size());
  double meanEnergy = 0, sumOfEnergies = 0;
  for (size_t frame = 0; frame < frameCount; ++frame) {
    if (frame % kChunkFrames == 0) progress(0);
    const double mean = meanAt(channels, frame);
    meanEnergy += mean * mean;
    for (size_t index = 0; index < channels.size(); ++index) {
      energies[index] += channels[index][frame] * channels[index][frame];
    }
  }
  for (const double energy : energies) sumOfEnergies += energy;
  // Unrelated channels, or one in use, keep the sum over the square of their count.
  const double count = channels.size();
  if (meanEnergy >= kCancelledShare * sumOfEnergies / (count * count)) return channels;
  return {channels[std::ranges::max_element(energies) - energies.begin()]};
}

std::vector<float> mixDown(const Channels& channels, size_t decimation, const Progress& progress) {
  const size_t frameCount = channels[0].size();
  double offset = 0;
  for (const auto& samples : channels) {
    offset += std::accumulate(samples.begin(), samples.end(), 0.0) / frameCount / channels.size();
  }
  const size_t wanted = (frameCount + decimation - 1) / decimation;
  std::vector<float> mixed, chunk;
  mixed.reserve(wanted + 1);
  const auto changer = decimation > 1 ? std::make_unique<RateChanger>(decimation, 1) : nullptr;
  for (size_t start = 0; start < frameCount; start += kChunkFrames) {
    progress(1.0 * start / frameCount);
    chunk.resize(std::min(kChunkFrames, frameCount - start));
    for (size_t at = 0; at < chunk.size(); ++at) chunk[at] = meanAt(channels, start + at) - offset;
    if (changer) {
      changer->feed(chunk, mixed);
    } else {
      mixed.insert(mixed.end(), chunk.begin(), chunk.end());
    }
  }
  if (changer) changer->feed({}, mixed);
  mixed.resize(wanted);
  return mixed;
}

}  // namespace

std::vector<OptionSpec> withInputSpecs(std::vector<OptionSpec> others) {
  using enum OptionSpec::Kind;
  others.insert(others.begin(),
                {{"start", Number, 0, 1e6, {}, "0", "where to begin, in seconds"},
                 {"duration", Number, 0, 1e6, {}, "to the end", "how much to analyse, in seconds"},
                 {"lowest_freq", Number, 5, 20000, {}, "20", "the lowest partial, in Hz"},
                 {"highest_freq", Number, 20, 40000, {}, "20000", "the highest partial, in Hz"}});
  return others;
}

AnalysisInput prepareInput(const AudioSound& sound, const AnalysisOptions& options,
                           const Progress& progress) {
  const Channels part = chosenPart(sound, options);
  AnalysisInput input;
  input.decimation = std::max(1.0, std::floor(sound.sampleRateHz() / kLeastWorkingRateHz));
  input.sampleRateHz = sound.sampleRateHz() / input.decimation;
  input.durationSeconds = part[0].size() / sound.sampleRateHz();
  input.lowestHz = options.number("lowest_freq", 20);
  input.highestHz = std::min(options.number("highest_freq", 20000), input.sampleRateHz / 2);
  if (input.lowestHz >= input.highestHz) {
    throw Error("lowest_freq is {} Hz, which leaves nothing below the highest frequency, {} Hz",
                input.lowestHz, input.highestHz);
  }
  input.samples = mixDown(channelsToMix(part, progress), input.decimation, progress);
  for (const float sample : input.samples)
    input.peak = std::max<double>(input.peak, std::abs(sample));
  if (input.peak < kSilentPeak) {
    throw Error("the sound is silent{}",
                std::abs(meanAt(part, 0)) > kSilentPeak ? " but for a constant offset (DC)" : "");
  }
  return input;
}

std::vector<float> mixedToMono(const AudioSound& sound) {
  Channels channels;
  for (size_t index = 0; index < sound.channelCount(); ++index) {
    channels.push_back(sound.channel(index));
  }
  channels = channelsToMix(channels, [](double) {});
  std::vector<float> mixed(sound.frameCount());
  for (size_t frame = 0; frame < mixed.size(); ++frame) mixed[frame] = meanAt(channels, frame);
  return mixed;
}

void restoreRate(PartialData& data, size_t decimation) {
  if (decimation == 1) return;
  data.sampleRateHz *= decimation;
  data.hopFrames *= decimation;
  data.windowFrames *= decimation;
  for (Transient& transient : data.transients) {
    RateChanger changer(1, decimation);
    std::vector<float> samples;
    changer.feed(transient.samples, samples);
    changer.feed({}, samples);
    samples.shrink_to_fit();
    transient.samples = std::move(samples);
  }
}

}  // namespace partiald
