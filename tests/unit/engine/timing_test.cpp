#include <cmath>

#include "dsp/random.h"
#include "engine/engine.h"
#include "engine/load_governor.h"
#include "engine/sample_clock.h"
#include "support/catch.h"

using namespace partiald;

namespace {

constexpr double kRateHz = 48000;
constexpr uint64_t kBufferFrames = 256;

double chance(Random& random) { return static_cast<double>(random.bits() >> 11) * 0x1p-53; }

}  // namespace

TEST_CASE(
    "the sample clock follows a drifting card through late callbacks, and finds it after a gap") {
  const double drift = GENERATE(-2e-4, 0.0, 2e-4);
  Random random(1);
  SampleClock clock;
  double worstSeconds = 0;
  constexpr uint64_t kFirstFrame = uint64_t{1} << 40;
  for (uint64_t frame = 0; frame < 600 * kRateHz; frame += kBufferFrames) {
    const double played = frame / kRateHz;
    const double due = 1000 + played * (1 + drift) + (played > 300 ? 0.03 : 0);
    clock.observe(kFirstFrame + frame, due + 0.003 * std::pow(chance(random), 4), kRateHz);
    const double error = clock.originSeconds() + (kFirstFrame + frame) / kRateHz - due;
    if (std::fmod(played, 300) > 2) worstSeconds = std::max(worstSeconds, std::abs(error));
  }
  CHECK(worstSeconds < 4e-4);
}

TEST_CASE("the sample clock notices a dropout within ten buffers, and takes no burst for one") {
  const uint64_t burst = GENERATE(1, 16);
  const double lostSeconds = burst == 1 ? 0.03 : 0;
  Random random(2);
  SampleClock clock;
  double worstSeconds = 0;
  for (uint64_t buffer = 0; buffer < 600; ++buffer) {
    const double origin = 1000 + (buffer >= 300 ? lostSeconds : 0);
    // Each burst comes when its last buffer is due.
    const double due = origin + (buffer | (burst - 1)) * kBufferFrames / kRateHz;
    clock.observe(buffer * kBufferFrames, due + 2e-4 * chance(random), kRateHz);
    if (buffer % 300 >= 10 + burst)
      worstSeconds = std::max(worstSeconds, std::abs(clock.originSeconds() - origin));
  }
  CHECK(worstSeconds < 3e-4);
}

TEST_CASE("the governor sheds until the load fits, and gives all of it back") {
  constexpr double kBufferSeconds = kBufferFrames / kRateHz;
  LoadGovernor governor;
  const auto run = [&](double fullLoad, double seconds) {
    for (int count = 0; count < seconds / kBufferSeconds; ++count) {
      governor.observe(fullLoad * (1 - governor.shedding()) * kBufferSeconds, kBufferSeconds);
    }
    return fullLoad * (1 - governor.shedding());
  };
  run(0.5, 1);
  governor.observe(20 * kBufferSeconds, kBufferSeconds);
  CHECK(governor.shedding() == 0);
  CHECK(run(2, 0.2) < 0.9);
  CHECK(run(2, 10) == Approx(0.75).margin(0.11));
  run(0.3, 5);
  CHECK(governor.shedding() == 0);
}

TEST_CASE("a full queue refuses a whole batch, but not a panic") {
  Engine engine({.queuedEvents = 8});
  const std::vector<Event> batch(5, {1000, Event::AdoptPlan{nullptr}});
  engine.send(batch);
  CHECK(mentions(errorOf([&] { engine.send(batch); }), "full"));
  CHECK(engine.sentCount() == 5);

  std::vector<float> output(2 * kMaxBlockFrames);
  engine.render(nullptr, output.data(), kMaxBlockFrames);
  CHECK_FALSE(engine.hasRoomFor(5));
  engine.send(std::vector<Event>(5, {0, Event::Panic{}}), true);
  engine.render(nullptr, output.data(), kMaxBlockFrames);
  CHECK(engine.hasRoomFor(8));
}

TEST_CASE("an object is freed only once the audio thread has had all that was sent before") {
  Engine engine({});
  auto object = std::make_shared<int>();
  const std::weak_ptr<int> watched = object;
  engine.send(std::vector<Event>{{0, Event::AdoptPlan{nullptr}}});
  engine.retire(std::move(object));
  engine.freeRetired();
  CHECK_FALSE(watched.expired());
  std::vector<float> output(2);
  engine.render(nullptr, output.data(), 1);
  engine.freeRetired();
  CHECK(watched.expired());
}
