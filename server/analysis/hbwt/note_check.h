#pragma once

#include "sound/harmonic_model.h"

namespace partiald {

/// Throws if the model shows that its sound was not one harmonic note. A bell or a chord can repeat
/// well enough over a few periods to pass for one. A user who has given the pitch is overruled only
/// if the sound is mostly not at its harmonics.
void requireOneNote(const HarmonicModel& model, bool pitchGiven);

}  // namespace partiald
