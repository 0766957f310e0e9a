#include "analysis/hbwt/note_check.h"

#include <algorithm>
#include <cmath>

#include "analysis/hbwt/steady_pitch.h"

namespace partiald {
namespace {

/// Deeper levels lie so close to a harmonic that they count as part of it.
constexpr size_t kNoiseLevels = 4;
/// Of the power.
constexpr double kMinHarmonicShare = 0.6;
/// Of the harmonics' power: a chord lacks the first three, or lacks the first and has a gap
/// or half the strays that would mark a bell.
constexpr double kMinLowShare = 0.002, kAbsentShare = 1e-4;
constexpr double kGapDepth = 300;
constexpr size_t kLastGap = 16;
/// Breath is about equally dense at every level; a partial is not.
constexpr double kPartialContrast = 30;
/// Of the amplitudes, each over its harmonic number, since a string's upper partials do stray.
constexpr double kMaxStrayShare = 0.2;

/// One harmonic and its two sidebands.
struct Band {
  double linePower = 0, noisePower = 0;
  /// It is mostly a partial that lies off the harmonic.
  bool stray = false;
};

Band measureBand(const HarmonicModel& model, size_t harmonic) {
  Band band{.linePower = model.amplitude(harmonic) * model.amplitude(harmonic) / 2};
  std::vector<double> densities;
  for (const size_t channel : {2 * harmonic - 1, 2 * harmonic}) {
    std::vector<double> energies = model.data().meanEnergies(channel);
    energies.resize(std::min(energies.size(), kNoiseLevels));
    const double noise = channelVariance(energies) / 2;
    band.noisePower += noise;
    band.linePower += model.noisePower(channel) - noise;
    densities.insert(densities.end(), energies.begin(), energies.end());
  }
  const auto [least, most] = std::ranges::minmax(densities);
  band.stray = band.noisePower > band.linePower && most > kPartialContrast * least;
  return band;
}

/// `shares` are of the harmonics' power, from the fundamental up.
bool resemblesChord(std::vector<double> shares, double strayShare) {
  shares.resize(kLastGap + 1);
  if (shares[0] + shares[1] + shares[2] < kMinLowShare) return true;
  if (shares[0] > kAbsentShare) return false;
  if (strayShare > kMaxStrayShare / 2) return true;
  for (size_t at = 1; at < kLastGap; ++at) {
    const double sides = std::min(shares[at - 1], shares[at + 1]);
    if (sides > std::max(kAbsentShare, kGapDepth * shares[at])) return true;
  }
  return false;
}

}  // namespace

void requireOneNote(const HarmonicModel& model, bool pitchGiven) {
  double lines = 0, noise = 0, amplitudes = 0, strays = 0;
  std::vector<double> shares;
  for (size_t harmonic = 1; harmonic <= model.data().harmonicCount; ++harmonic) {
    const Band band = measureBand(model, harmonic);
    lines += shares.emplace_back(band.linePower);
    noise += band.noisePower;
    const double amplitude = std::sqrt(band.linePower + band.noisePower) / harmonic;
    amplitudes += amplitude;
    if (band.stray) strays += amplitude;
  }
  if (lines <= kMinHarmonicShare * (lines + noise) ||
      (!pitchGiven && strays > kMaxStrayShare * amplitudes)) {
    throw noStablePitch("its partials are not the harmonics of one fundamental");
  }
  for (double& share : shares) share /= lines;
  if (!pitchGiven && resemblesChord(std::move(shares), strays / amplitudes)) {
    throw noStablePitch(
        fmt::format("as in a chord, nothing sounds at the {:.1f} Hz at which it "
                    "repeats (if that is its pitch, give it as `pitch`)",
                    model.pitchHz()));
  }
}

}  // namespace partiald
