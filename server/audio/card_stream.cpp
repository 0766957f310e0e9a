#include "audio/card_stream.h"

#include <algorithm>
#include <chrono>
#include <thread>

#include "audio/rtaudio_adapter.h"
#include "protocol/error.h"

namespace partiald {
namespace {

using Device = RtAudioAdapter::Device;

/// After so many failed cycles in a row, the driver is taken to have stopped pacing them.
constexpr unsigned kFailedCyclesBeforePacing = 4;

Device chooseOutput(std::vector<Device> devices, const DeviceSettings& settings) {
  std::erase_if(devices, [](const Device& device) { return device.info.outputChannels == 0; });
  std::stable_partition(devices.begin(), devices.end(),
                        [](const Device& device) { return device.info.isDefaultOutput; });
  std::vector<std::string> names(devices.size());
  std::transform(devices.begin(), devices.end(), names.begin(),
                 [](const Device& device) { return device.info.name; });
  return devices[chooseDevice(names, settings)];
}

/// The output device's own inputs; failing those, the default input, unless a device was named.
Device chooseInput(const std::vector<Device>& devices, const Device& output,
                   const DeviceSettings& settings) {
  if (output.info.inputChannels > 0) return output;
  for (const Device& device : devices) {
    const bool wanted =
        settings.device.empty() ? device.info.isDefaultInput : device.info.name == settings.device;
    if (wanted && device.info.inputChannels > 0) return device;
  }
  return output;
}

unsigned chooseRateHz(const RtAudio::DeviceInfo& info, double wishHz) {
  const auto offered = std::find(info.sampleRates.begin(), info.sampleRates.end(), wishHz);
  return offered != info.sampleRates.end() ? *offered : info.preferredSampleRate;
}

class CardStream : public Stream {
 public:
  CardStream(const DeviceSettings& settings, std::shared_ptr<SourceGate> gate)
      : Stream(std::move(gate)), audio_(settings.driver, onWarning) {
    open(settings);
    audio_.start();
  }

  ~CardStream() override { audio_.close(); }

  StreamCounters poll() override {
    StreamCounters counters = Stream::poll();
    counters.open = audio_.isOpen();
    return counters;
  }

 private:
  void open(const DeviceSettings& settings) {
    const std::vector<Device> devices = audio_.devices();
    const Device output = chooseOutput(devices, settings);
    const Device input = chooseInput(devices, output, settings);
    RtAudio::StreamParameters outputs;
    outputs.deviceId = output.id;
    outputs.nChannels = std::min<size_t>(settings.outputChannels, output.info.outputChannels);
    RtAudio::StreamParameters inputs;
    inputs.deviceId = input.id;
    inputs.nChannels = std::min<size_t>(settings.inputChannels, input.info.inputChannels);

    RtAudio::StreamOptions options;
    options.flags = RTAUDIO_NONINTERLEAVED;
    options.streamName = "partiald";
    const unsigned frames =
        audio_.open(outputs, inputs, chooseRateHz(output.info, settings.sampleRateHz),
                    settings.bufferFrames, options, onBuffer, this);
    setFormat({settings.driver, output.info.name, static_cast<double>(audio_.sampleRateHz()),
               frames, outputs.nChannels, inputs.nChannels},
              settings);
  }

  static int onBuffer(void* output, void* input, unsigned frames, double /*streamSeconds*/,
                      RtAudioStreamStatus status, void* user) {
    auto& self = *static_cast<CardStream*>(user);
    streamOfThread = &self;
    self.failedCycles_ = self.warnedThisCycle_ ? self.failedCycles_ + 1 : 0;
    self.warnedThisCycle_ = false;
    if (status != 0) self.countXrun();
    self.play(static_cast<const float*>(input), static_cast<float*>(output), frames);
    return 0;
  }

  static void onWarning(const std::string& text) {
    CardStream* self = streamOfThread;
    // The next callback's status reports an xrun.
    const bool xrun = text.ends_with("underrun.") || text.ends_with("overrun.");
    if (self == nullptr || xrun) return;
    self->countWarning();
    self->warnedThisCycle_ = true;
    // Writing to a lost card fails at once. Unpaced, the thread would spin at real-time priority
    // and race through the piece.
    if (self->failedCycles_ >= kFailedCyclesBeforePacing) {
      std::this_thread::sleep_for(std::chrono::duration<double>(self->format().bufferSeconds()));
    }
  }

  /// Set on audio threads only.
  static inline thread_local CardStream* streamOfThread = nullptr;

  RtAudioAdapter audio_;
  unsigned failedCycles_ = 0;
  bool warnedThisCycle_ = false;
};

}  // namespace

std::unique_ptr<Stream> openCardStream(const DeviceSettings& settings,
                                       std::shared_ptr<SourceGate> gate) {
  return std::make_unique<CardStream>(settings, std::move(gate));
}

std::vector<DeviceDescription> listCards(const std::string& driver) {
  std::vector<DeviceDescription> cards;
  try {
    for (const auto& [id, info] : RtAudioAdapter(driver).devices()) {
      cards.push_back({driver, info.name, info.outputChannels, info.inputChannels,
                       static_cast<double>(info.preferredSampleRate), info.isDefaultOutput});
    }
  } catch (const Error&) {
    return {};
  }
  return cards;
}

}  // namespace partiald
