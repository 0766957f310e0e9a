#pragma once

#include <string_view>
#include <vector>

#include "sound/sound.h"

namespace partiald {

/// Small sounds computed by code, for scenes that need no file: the partial models `bell`, `choir`
/// and `strings`, and the recordings `reed` and `pluck`.
std::vector<std::string_view> builtinSoundNames();

/// The same on every call. Throws for an unknown name.
SoundPtr makeBuiltinSound(std::string_view name);

}  // namespace partiald
