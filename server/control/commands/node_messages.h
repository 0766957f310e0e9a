#pragma once

#include "control/commands/command.h"
#include "control/graph/addresses.h"

namespace partiald {

inline constexpr double kHighestPitch = 135;

/// A message to `/node/NAME/...`: a set, a read or a note.
void applyNodeMessage(Call& call);

/// The same for every parameter that the address matches as a pattern. False if there is none.
bool applyNodePattern(Call& call);
/// For a pattern that has reached nothing. Suggests a parameter where its ending is misspelt.
[[noreturn]] void refuseIdlePattern(const Call& call);

/// Takes one parameter's value from `arguments`, and sets it. With `timed`, the seconds of a ramp
/// may follow. Throws for a read-only parameter.
void setParam(const Call& call, const ParamPath& path, Arguments& arguments, bool timed);

}  // namespace partiald
