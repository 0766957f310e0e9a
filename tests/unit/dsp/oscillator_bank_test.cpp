#include "dsp/partials/oscillator_bank.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "dsp/block_ops.h"
#include "dsp/partials/sine_batch.h"
#include "support/simd.h"

namespace partiald {
namespace {

constexpr double kRateHz = 48000;
constexpr BankTuning kPlain{.turnsPerHz = 1 / kRateHz, .sineGain = 1, .noiseGain = 1};

double sineOf(const SineBatch& batch, size_t entry, size_t frame, bool knotted) {
  const double n = frame;
  const double phase =
      batch.phases[entry] + batch.steps[entry] * n + batch.chirps[entry] * n * (n - 1) / 2;
  const SineBatch::Line& line = knotted ? batch.knotted[frame / kKnotFrames] : batch.straight;
  const double along = knotted ? frame % kKnotFrames : frame;
  return (line.start[entry] + line.slopePerFrame[entry] * along) *
         std::cos(kTwoPi * phase / kPhasePerTurn);
}

void fillAtRandom(SineBatch& batch, Random& random) {
  batch.count = 0;
  for (size_t entry = 0; entry < SineBatch::kCapacity; ++entry) {
    for (auto* column : {&batch.phases, &batch.steps, &batch.chirps}) {
      (*column)[entry] = static_cast<int32_t>(random.bits());
    }
    for (size_t knot = 0; knot <= kKnotsPerBlock; ++knot) {
      SineBatch::Line& line = knot < kKnotsPerBlock ? batch.knotted[knot] : batch.straight;
      line.start[entry] = random.bipolar();
      line.slopePerFrame[entry] = random.bipolar() / kMaxBlockFrames;
    }
    if (random.uniform() < 0.03F) batch.sounding[batch.count++] = entry;
  }
  batch.sounding[batch.count] = 0;
}

/// Renders stretches of random length, after setting `frame` for the end of each.
template <typename Prepare>
std::vector<float> play(OscillatorBank& bank, const PartialFrame& frame, const BankTuning& tuning,
                        size_t frames, const Prepare& prepare) {
  Random random(1);
  std::vector<float> samples;
  prepare(0);
  bank.place(frame, tuning, true);
  while (samples.size() < frames) {
    const size_t length = random.uniform() < 0.7F ? kMaxBlockFrames : 1 + random.bits() % 64;
    prepare(samples.size() + length);
    BlockBuffer buffer;
    bank.advance(frame, tuning, length, {buffer.samples.data()});
    samples.insert(samples.end(), buffer.samples.begin(), buffer.samples.begin() + length);
  }
  return samples;
}

double powerOf(const std::vector<float>& samples) {
  double sum = 0;
  for (const double sample : samples) sum += sample * sample;
  return sum / samples.size();
}

template <typename Reference>
double snrDb(std::vector<float> samples, const Reference& reference) {
  const double power = powerOf(samples);
  for (size_t frame = 0; frame < samples.size(); ++frame) samples[frame] -= reference(frame);
  return 10 * std::log10(power / powerOf(samples));
}

TEST_CASE("a batch of sines matches its formula at every length") {
  const auto batch = std::make_unique<SineBatch>();
  forEachSimdTarget([&] {
    Random random(1);
    double worst = 0;
    for (size_t frames = 1; frames <= kMaxBlockFrames; ++frames) {
      fillAtRandom(*batch, random);
      for (const bool knotted : {false, true}) {
        BlockBuffer buffer;
        buffer.samples.fill(1);
        const size_t first = (kMaxBlockFrames - frames) / (knotted ? 1 : 2);
        (knotted ? addKnottedSines : addStraightSines)(*batch, frames, &buffer.samples[first]);
        for (size_t at = 0; at < buffer.samples.size(); ++at) {
          double expected = 1;
          for (size_t index = 0; at - first < frames && index < batch->count; ++index) {
            expected += sineOf(*batch, batch->sounding[index], at - first, knotted);
          }
          worst = std::max(worst, std::abs(buffer.samples[at] - expected));
        }
      }
    }
    CHECK(worst < 1e-5);
  });
}

TEST_CASE("gliding partials stay true across stretches of any length") {
  // Lanes in three packs, one of them beyond the first batch.
  constexpr std::array<size_t, 4> kLanes{0, 15, 16, 299};
  const auto turnsOf = [](size_t lane, double seconds) {
    return 0.1 * lane + (500 + 10.0 * lane) * seconds + 500 * seconds * seconds;
  };
  forEachSimdTarget([&] {
    for (const bool follows : {false, true}) {
      PartialFrame frame(300);
      frame.hasPhases = true;
      BankTuning tuning = kPlain;
      tuning.followsPhases = follows;
      std::vector<OscillatorPack> packs(OscillatorBank::packsFor(300));
      OscillatorBank bank(packs);
      const auto samples = play(bank, frame, tuning, 4800, [&](size_t at) {
        const double seconds = at / kRateHz;
        for (const size_t lane : kLanes) {
          frame.amplitudes[lane] = 0.1 + seconds;
          frame.frequenciesHz[lane] = 500 + 10.0 * lane + 1000 * seconds;
          frame.phases[lane] =
              static_cast<int32_t>(std::llround(turnsOf(lane, seconds) * kPhasePerTurn));
        }
      });
      CHECK(snrDb(samples, [&](size_t at) {
              double sum = 0;
              for (const size_t lane : kLanes)
                sum += std::cos(kTwoPi * turnsOf(lane, at / kRateHz));
              return sum * (0.1 + at / kRateHz);
            }) > (follows ? 115 : 100));
    }
  });
}

TEST_CASE("a partial's noise has the power asked for, at any width") {
  forEachSimdTarget([] {
    for (const float width : {0.02F, 0.1F, 1.0F}) {
      PartialFrame frame(16);
      frame.hasNoise = true;
      for (size_t lane = 0; lane < frame.lanes; ++lane) {
        frame.frequenciesHz[lane] = 8000 + 617 * lane;
        frame.noisePowers[lane] = 0.01F / frame.lanes;
      }
      BankTuning tuning = kPlain;
      tuning.noiseWidth = width;
      std::vector<OscillatorPack> packs(OscillatorBank::packsFor(16));
      OscillatorBank bank(packs);
      Random random(2);
      bank.seed(random);
      CHECK(powerOf(play(bank, frame, tuning, 48000, [](size_t) {})) == Approx(0.01).epsilon(0.05));
    }
  });
}

TEST_CASE("noise kept apart adds up to the same sound") {
  forEachSimdTarget([] {
    PartialFrame frame(1);
    frame.hasNoise = true;
    frame.amplitudes[0] = frame.noisePowers[0] = 0.1F;
    frame.frequenciesHz[0] = 5000;
    BankTuning tuning = kPlain;
    tuning.noiseWidth = 0.3F;
    std::vector<OscillatorPack> packs(OscillatorBank::packsFor(1));
    OscillatorBank together(packs);
    Random random(3);
    together.seed(random);
    std::vector<OscillatorPack> samePacks = packs;
    OscillatorBank apart(samePacks);
    apart.copy(together);
    BlockBuffer both, sines, noise;
    together.advance(frame, tuning, 50, {both.samples.data()});
    apart.advance(frame, tuning, 50, {sines.samples.data(), noise.samples.data()});
    CHECK(*std::ranges::max_element(noise.samples) > 0.01);
    for (size_t at = 0; at < 50; ++at) {
      const double sine = 0.1 * at / 50 * std::cos(kTwoPi * 5000 * at / kRateHz);
      REQUIRE(sines.samples[at] == Approx(sine).margin(1e-6));
      REQUIRE(both.samples[at] == Approx(sine + noise.samples[at]).margin(2e-6));
    }
  });
}

TEST_CASE("shedding drops the quiet partials and leaves the loud ones alone") {
  forEachSimdTarget([] {
    PartialFrame frame(40);
    for (size_t lane = 0; lane < 40; ++lane) {
      frame.frequenciesHz[lane] = 100 * (lane + 1);
      frame.amplitudes[lane] = lane == 20 ? 0.5F : 0.001F;
    }
    BankTuning tuning = kPlain;
    tuning.sheddingLevel = 0.01F;
    std::vector<OscillatorPack> packs(OscillatorBank::packsFor(40));
    OscillatorBank bank(packs);
    CHECK(snrDb(play(bank, frame, tuning, 500, [](size_t) {}),
                [](size_t at) { return 0.5 * std::cos(kTwoPi * 2100 * at / kRateHz); }) > 100);
    BlockBuffer buffer;
    const PartialCount count = bank.advance(frame, tuning, 64, {buffer.samples.data()});
    CHECK(count.wanted == 40);
    CHECK(count.kept == 1);
  });
}

}  // namespace
}  // namespace partiald
