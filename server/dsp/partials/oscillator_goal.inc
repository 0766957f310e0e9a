// Where a vector of oscillators should be at the end of a stretch. Included after lanes.inc.

inline constexpr float kFadeFromTurns = 0.46F;
inline constexpr float kSilentFromTurns = 0.49F;
inline constexpr float kNarrowestNoiseAtHz = 500;
inline constexpr float kFastestNoiseClock = 0.9F;
/// Shedding fades a partial out over a quarter of its level, so that none flutters.
inline constexpr float kSheddingKnee = 4;
/// At Nyquist the level for shedding is five times as high, which also parts equal partials.
inline constexpr float kSheddingTiltPerTurn = 8;

struct Goal {
  Ints step;
  Floats amplitude, noiseDepth, noiseClockPerKnot;
};

class GoalReader {
 public:
  HWY_INLINE GoalReader(const PartialFrame& frame, const BankTuning& tuning)
      : amplitudes_(frame.amplitudes.data()),
        frequenciesHz_(frame.frequenciesHz.data()),
        noisePowers_(frame.hasNoise ? frame.noisePowers.data() : nullptr),
        tuning_(tuning),
        stepPerHz_(tuning.turnsPerHz * kPhasePerTurn),
        stepPerHzRest_(tuning.turnsPerHz * kPhasePerTurn - stepPerHz_) {}

  HWY_INLINE Goal at(size_t lane, PartialCount& count) const {
    const Floats frequencyHz = load(frequenciesHz_ + lane);
    const Floats highest = floats(kSilentFromTurns * kPhasePerTurn);
    // In two parts, or the factor's rounding would detune every partial the same way.
    const Floats step = hn::Min(
        hn::MulAdd(frequencyHz, floats(stepPerHz_), frequencyHz * floats(stepPerHzRest_)), highest);
    const Floats presence = hn::Min(
        (highest - step) * floats(1 / ((kSilentFromTurns - kFadeFromTurns) * kPhasePerTurn)),
        floats(1));
    Goal goal{hn::NearestInt(step), load(amplitudes_ + lane) * presence * floats(tuning_.sineGain),
              floats(0), floats(0)};
    if (noisePowers_ != nullptr) readNoise(lane, frequencyHz, presence, goal);
    if (tuning_.sheddingLevel > 0) shed(step, goal, count);
    return goal;
  }

 private:
  HWY_INLINE void readNoise(size_t lane, Floats frequencyHz, Floats presence, Goal& goal) const {
    const Floats rateHz =
        tuning_.noiseRatesHz != nullptr
            ? load(tuning_.noiseRatesHz + lane)
            : hn::Max(frequencyHz, floats(kNarrowestNoiseAtHz)) * floats(tuning_.noiseWidth);
    const Floats clock =
        hn::Min(rateHz * floats(tuning_.turnsPerHz * kKnotFrames), floats(kFastestNoiseClock));
    // A sine times interpolated uniform noise has a power of 1/9. Reading that noise only at the
    // knots keeps (2 + r) / 3 of it, where r, a cubic B-spline, is the knots' correlation.
    const Floats kept =
        hn::MulAdd(clock * clock, hn::MulSub(clock, floats(0.25F), floats(0.5F)), floats(1));
    goal.noiseClockPerKnot = clock;
    goal.noiseDepth =
        hn::Sqrt(load(noisePowers_ + lane) / kept) * presence * floats(3 * tuning_.noiseGain);
  }

  HWY_INLINE void shed(Floats step, Goal& goal, PartialCount& count) const {
    const Floats level = hn::MulAdd(goal.noiseDepth, floats(0.5F), goal.amplitude);
    const Floats least = hn::MulAdd(step, floats(kSheddingTiltPerTurn / kPhasePerTurn), floats(1)) *
                         floats(tuning_.sheddingLevel);
    const Floats gain = clampToUnit((level / least - floats(1)) * floats(kSheddingKnee));
    count.wanted += hn::CountTrue(FloatTag(), level > floats(0));
    count.kept += hn::CountTrue(FloatTag(), gain > floats(0));
    goal.amplitude = goal.amplitude * gain;
    goal.noiseDepth = goal.noiseDepth * gain;
  }

  const float *amplitudes_, *frequenciesHz_, *noisePowers_;
  const BankTuning& tuning_;
  float stepPerHz_, stepPerHzRest_;
};
