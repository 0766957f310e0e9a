#include "audio/audio_device.h"

#include <algorithm>
#include <iostream>

#include "audio/card_stream.h"
#include "audio/device_watchdog.h"
#include "audio/jack_stream.h"
#include "audio/null_stream.h"
#include "protocol/error.h"

namespace partiald {
namespace {

void check(const DeviceSettings& settings) {
  std::vector<std::string_view> drivers{"auto", NullStream::kDriver};
  drivers.insert(drivers.end(), kCardDrivers.begin(), kCardDrivers.end());
  if (std::find(drivers.begin(), drivers.end(), settings.driver) == drivers.end()) {
    throw unknownName("driver", settings.driver, drivers);
  }
  if (!(settings.sampleRateHz > 0) || settings.bufferFrames == 0 || settings.outputChannels == 0) {
    throw Error("the rate, the buffer size and the number of channels must be above 0");
  }
}

}  // namespace

AudioDevice::AudioDevice(const DeviceSettings& settings, AudioSource& source) {
  check(settings);
  auto openCard = [cables = std::make_shared<JackCables>()](const DeviceSettings& attempt,
                                                            std::shared_ptr<SourceGate> gate) {
    return attempt.driver == "jack" ? openJackStream(attempt, std::move(gate), cables)
                                    : openCardStream(attempt, std::move(gate));
  };
  // RtAudio writes a few remarks straight to std::cerr, which the log does not use.
  std::cerr.setstate(std::ios::badbit);
  watchdog_ = std::make_shared<DeviceWatchdog>(settings, source, std::move(openCard));
  watchdog_->start();
}

AudioDevice::~AudioDevice() {
  watchdog_->stop();
  std::cerr.clear();
}

DeviceStatus AudioDevice::status() const { return watchdog_->status(); }

void AudioDevice::sourcePreparedFor(double sampleRateHz) {
  watchdog_->sourcePreparedFor(sampleRateHz);
}

std::vector<DeviceDescription> listDevices() {
  std::vector<DeviceDescription> devices;
  for (const char* driver : kCardDrivers) {
    const std::vector<DeviceDescription> cards =
        std::string_view(driver) == "jack" ? listJackDevices() : listCards(driver);
    devices.insert(devices.end(), cards.begin(), cards.end());
  }
  const DeviceSettings usual;
  devices.push_back({NullStream::kDriver, NullStream::kDevice, usual.outputChannels,
                     usual.inputChannels, usual.sampleRateHz, devices.empty()});
  return devices;
}

}  // namespace partiald
