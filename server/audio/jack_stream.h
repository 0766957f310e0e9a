#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "audio/stream.h"

// JACK is played through its own library. RtAudio's client dies of a new buffer size, which
// PipeWire changes at will, and in dying can hold up the whole server for ten seconds.

namespace partiald {

/// Each from one full port name to another.
using JackCables = std::vector<std::pair<std::string, std::string>>;

/// Throws the reason if it cannot. The stream restores `cables`, or connects to the device port by
/// port if none of them fits, and keeps them up to date whenever it is polled.
std::unique_ptr<Stream> openJackStream(const DeviceSettings& settings,
                                       std::shared_ptr<SourceGate> gate,
                                       std::shared_ptr<JackCables> cables);

/// Empty if no server answers.
std::vector<DeviceDescription> listJackDevices();

}  // namespace partiald
