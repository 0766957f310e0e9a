#include <algorithm>
#include <complex>

#include "dsp/hbwt/cosine_bank.h"
#include "dsp/hbwt/harmonic_blend.h"
#include "dsp/hbwt/period_stream.h"
#include "dsp/hbwt/sideband_noise.h"
#include "dsp/units.h"
#include "support/simd.h"

using namespace partiald;

namespace {

constexpr size_t kHarmonics = 19, kChannels = 2 * kHarmonics + 1, kRow = paddedRow(kChannels);

/// Every harmonic at one complex amplitude.
std::vector<float> pairsOf(std::complex<float> amplitude) {
  std::vector<float> pairs(2 * paddedRow(kHarmonics));
  for (size_t at = 0; at < kHarmonics; ++at) {
    pairs[2 * at] = amplitude.imag();
    pairs[2 * at + 1] = amplitude.real();
  }
  return pairs;
}

/// Steps a blend of constant rows, and returns the last harmonic.
std::complex<float> blendOnce(HarmonicBlend& blend, std::complex<float> first,
                              std::complex<float> second, float morph,
                              HarmonicBlend::Step step = {}) {
  const std::vector<float> one = pairsOf(first), two = pairsOf(second),
                           gains(paddedRow(kHarmonics), 1);
  const std::vector<HarmonicSource> sources{{one.data(), one.data(), 0.3F, kHarmonics, 1 - morph},
                                            {two.data(), two.data(), 0, kHarmonics, morph}};
  std::vector<float> pairs(one.size());
  blend.next(sources, step, gains.data(), kHarmonics, pairs.data());
  return {pairs[2 * kHarmonics - 1], pairs[2 * kHarmonics - 2]};
}

/// Channels 5 and 6, separated again, of noise that only channel 6 is given.
std::pair<std::vector<double>, std::vector<double>> noisePair(
    const NoiseColour& colour, std::span<const float> levelEnergies) {
  std::vector<float> energies(colour.levels * kRow), frame(kChannels);
  for (size_t level = 0; level < colour.levels; ++level)
    energies[level * kRow + 6] = levelEnergies[level];
  const std::vector<float> gains(kChannels, 1);
  SidebandNoise noise(colour);
  noise.start(7);
  std::vector<double> left, right;
  while (left.size() < 16384) {
    std::fill(frame.begin(), frame.end(), 0);
    noise.addFrame({energies.data(), energies.data()}, gains, gains, frame);
    left.push_back(frame[5]);
    right.push_back(frame[6]);
  }
  separateSidebands(separatorTaps(32), left, right);
  return {left, right};
}

double correlation(std::span<const double> signal, size_t lag) {
  double sum = 0;
  for (size_t at = lag; at < signal.size(); ++at) sum += signal[at] * signal[at - lag];
  return sum / signal.size();
}

}  // namespace

TEST_CASE("the period stream is the cosine bank's synthesis, in blocks of any length") {
  constexpr size_t kPeriod = 50, kFrames = 12;
  Random random(1);
  std::vector<std::vector<double>> frames(kFrames, std::vector<double>(kChannels));
  std::vector<double> wanted((kFrames + 1) * kPeriod);
  CosineBank bank(kPeriod);
  for (size_t index = 0; index < kFrames; ++index) {
    for (double& value : frames[index]) value = random.bipolar();
    bank.synthesize(frames[index], std::span(wanted).subspan(index * kPeriod));
  }
  PeriodWorkspace workspace(kChannels);
  PeriodStream stream(kChannels);
  stream.start(0.5 / kPeriod);
  const size_t block = GENERATE(1, 37, 64);
  std::vector<float> whole(block), noise(block);
  double error = 0;
  for (size_t done = 0; done + block < (kFrames - 1) * kPeriod; done += block) {
    const auto fill = [&](FrameParts parts, double cyclesAhead) {
      const auto& frame = frames[std::lround((done + 0.5) / kPeriod + cyclesAhead)];
      for (size_t channel = 0; channel < kChannels; ++channel) {
        parts.harmonics[channel] = 0.75 * frame[channel];
        parts.noise[channel] = 0.25 * frame[channel];
      }
    };
    stream.render(workspace, {1.0 / kPeriod, 1.0 / kPeriod}, kChannels, {whole, noise.data()},
                  fill);
    for (size_t at = 0; at < block; ++at) {
      const double sample = wanted[kPeriod + done + at] * std::sqrt(kPeriod / 2.0);
      error = std::max({error, std::abs(whole[at] - sample), std::abs(4 * noise[at] - sample)});
    }
  }
  // The signal's RMS is 2.5.
  CHECK(error < 2.5e-5);
}

TEST_CASE("a blend leaves one source as it is, and keeps magnitudes through morphs and jumps") {
  forEachSimdTarget([] {
    HarmonicBlend blend(kHarmonics);
    for (int frame = 0; frame < 20; ++frame) {
      const auto moving = std::polar(1 + 0.1F * frame, 0.2F * frame);
      CHECK(std::abs(blendOnce(blend, moving, 5, 0) - moving) < 1e-5);
    }
    blend.reset();
    CHECK(std::abs(blendOnce(blend, 1, -1, 0) - 1.0F) < 1e-6);
    CHECK(std::abs(blendOnce(blend, 1, -1, 0.5F)) == Approx(1));

    const std::complex<float> turned(0, 3);
    const auto after = blendOnce(blend, turned, 0, 0, {.approach = 0.25F, .jumped = true});
    CHECK(std::abs(after) == Approx(1.5));
    const double halfCentRadians = kTwoPi * kHarmonics * (std::exp2(0.5 / 1200) - 1);
    CHECK(std::abs(std::arg(after)) <= halfCentRadians);
    for (int frame = 0; frame < 100; ++frame) blendOnce(blend, turned, 0, 0);
    CHECK(std::abs(blendOnce(blend, turned, 0, 0) - turned) < 1e-5);
  });
}

TEST_CASE("sideband noise has each level's energy, on its own side") {
  forEachSimdTarget([] {
    for (size_t level = 0; level < 3; ++level) {
      std::vector<float> energies(3);
      energies[level] = 8;
      const auto [left, right] = noisePair({.rowLength = kRow, .levels = 3}, energies);
      CHECK(correlation(right, 0) == Approx(4.0 / (1 << level)).epsilon(0.1));
      CHECK(correlation(left, 0) < 1e-3 * correlation(right, 0));
      // The band lies between pi / 2^(level + 1) and twice that.
      CHECK(correlation(right, 1 << level) < -0.5 * correlation(right, 0));
    }
  });
}

TEST_CASE("an AR filter colours a level's coefficients and keeps their energy") {
  std::vector<float> filter(3 * kRow);
  filter[6] = 0.6F;
  filter[kRow + 6] = -0.8F;
  forEachSimdTarget([&] {
    const std::vector<float> energies{2};
    const auto right =
        noisePair({.rowLength = kRow, .levels = 1, .arFilters = filter}, energies).second;
    CHECK(correlation(right, 0) == Approx(1).epsilon(0.1));
    CHECK(correlation(right, 2) == Approx(0.8).epsilon(0.1));
  });
}

TEST_CASE("warped taps filter the noise") {
  constexpr size_t kReach = 32;
  std::vector<std::complex<double>> response(2 * kReach + 1);
  for (size_t bin = 0; bin < response.size(); ++bin)
    response[bin] = 2 * std::sin(kPi * bin / (2 * kReach));
  const PairFilter filter = SidebandRotation(4 * kReach).after(response);
  std::vector<float> taps(2 * (kReach + 1) * kRow);
  for (size_t lag = 0; lag <= kReach; ++lag) {
    taps[2 * lag * kRow + 6] = filter.direct[lag];
    taps[(2 * lag + 1) * kRow + 6] = filter.cross[lag];
  }
  forEachSimdTarget([&] {
    const std::vector<float> energies{1};
    const auto [left, right] = noisePair(
        {.rowLength = kRow, .levels = 1, .warpedTaps = taps, .warpedReach = kReach}, energies);
    CHECK(correlation(right, 0) == Approx(2).epsilon(0.05));
    CHECK(correlation(right, 2) == Approx(-1).epsilon(0.05));
    CHECK(correlation(left, 0) < 1e-3);
  });
}
