#pragma once

#include <memory>
#include <string>
#include <vector>

#include "audio/stream.h"

namespace partiald {

/// Opens the settings' ALSA or PulseAudio device through RtAudio, or throws the reason why not.
std::unique_ptr<Stream> openCardStream(const DeviceSettings& settings,
                                       std::shared_ptr<SourceGate> gate);

/// Empty if the driver does not answer.
std::vector<DeviceDescription> listCards(const std::string& driver);

}  // namespace partiald
