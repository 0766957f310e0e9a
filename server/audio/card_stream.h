#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

#include "audio/jack_patch.h"
#include "audio/stream.h"

namespace partiald {

/// In the order that driver `auto` tries them: a sound server holds the card, so it comes first.
inline constexpr std::array<const char*, 3> kCardDrivers{"jack", "pulse", "alsa"};

/// Opens the settings' device through RtAudio, or throws the reason why not. On JACK the stream
/// restores `cables` and keeps them up to date whenever it is polled.
std::unique_ptr<Stream> openCardStream(const DeviceSettings& settings,
                                       std::shared_ptr<SourceGate> gate,
                                       std::shared_ptr<JackCables> cables);

/// Empty if the driver does not answer.
std::vector<DeviceDescription> listCards(const std::string& driver);

}  // namespace partiald
