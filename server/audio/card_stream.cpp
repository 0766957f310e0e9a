#include "audio/card_stream.h"

#include <pthread.h>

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
constexpr std::chrono::milliseconds kClosePollInterval{20};
constexpr int kMostClosePolls = 500;

Device chooseOutput(std::vector<Device> devices, const DeviceSettings& settings) {
  std::erase_if(devices, [](const Device& device) { return device.info.outputChannels == 0; });
  if (devices.empty()) throw Error("{} has no free output device", settings.driver);
  std::string names;
  for (const Device& device : devices) {
    const bool wanted =
        settings.device.empty() ? device.info.isDefaultOutput : device.info.name == settings.device;
    if (wanted) return device;
    names += (names.empty() ? "\"" : ", \"") + device.info.name + '"';
  }
  if (settings.device.empty()) return devices.front();
  throw Error("{} has no free output device \"{}\", only {}", settings.driver, settings.device,
              names);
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
  CardStream(const DeviceSettings& settings, std::shared_ptr<SourceGate> gate,
             std::shared_ptr<JackCables> cables)
      : Stream(std::move(gate)), audio_(settings.driver, onWarning), cables_(std::move(cables)) {
    if (settings.driver == "jack") patch_ = std::make_unique<JackPatch>();
    open(settings);
    audio_.start();
    if (patch_) patch_->connect(*cables_, format().device);
  }

  ~CardStream() override {
    // When a JACK server dies, RtAudio closes the stream from a thread of its own, and a second
    // close at the same time would free everything twice.
    if (patch_ && !patch_->serverAnswers()) {
      for (int poll = 0; poll < kMostClosePolls && audio_.isOpen(); ++poll) {
        std::this_thread::sleep_for(kClosePollInterval);
      }
      std::this_thread::sleep_for(kClosePollInterval);
    }
    audio_.close();
  }

  StreamCounters poll() override {
    StreamCounters counters = Stream::poll();
    counters.open = audio_.isOpen();
    if (patch_ && counters.callbacks > callbacksAtLastLook_) rememberCables();
    return counters;
  }

 private:
  void open(const DeviceSettings& settings) {
    const std::vector<Device> devices = audio_.devices();
    const Device output = chooseOutput(devices, settings);
    const Device input = chooseInput(devices, output, settings);
    // On JACK, ports beyond the card's are still of use, to feed other programs.
    const auto usable = [&](size_t wanted, unsigned present) {
      return static_cast<unsigned>(patch_ && present > 0 ? wanted
                                                         : std::min<size_t>(wanted, present));
    };
    RtAudio::StreamParameters outputs;
    outputs.deviceId = output.id;
    outputs.nChannels = usable(settings.outputChannels, output.info.outputChannels);
    RtAudio::StreamParameters inputs;
    inputs.deviceId = input.id;
    inputs.nChannels = usable(settings.inputChannels, input.info.inputChannels);

    RtAudio::StreamOptions options;
    options.flags = RTAUDIO_NONINTERLEAVED | RTAUDIO_JACK_DONT_CONNECT;
    options.streamName = patch_ ? patch_->clientName() : "partiald";
    const unsigned frames =
        audio_.open(outputs, inputs, chooseRateHz(output.info, settings.sampleRateHz),
                    settings.bufferFrames, options, onBuffer, this);
    setFormat({settings.driver, output.info.name, static_cast<double>(audio_.sampleRateHz()),
               frames, outputs.nChannels, inputs.nChannels},
              settings);
  }

  /// JACK pulls a failing client's cables, so a look counts only once the stream has outlived it.
  void rememberCables() {
    if (!lastLook_.empty()) *cables_ = std::move(lastLook_);
    lastLook_ = patch_->cables();
    callbacksAtLastLook_ = Stream::poll().callbacks + 1;
  }

  static int onBuffer(void* output, void* input, unsigned frames, double /*streamSeconds*/,
                      RtAudioStreamStatus status, void* user) {
    // JACK ends its thread by cancelling it at any instruction, which would abort the process, or
    // leave the graph half rendered.
    int cancelState = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancelState);
    auto& self = *static_cast<CardStream*>(user);
    streamOfThread = &self;
    self.failedCycles_ = self.warnedThisCycle_ ? self.failedCycles_ + 1 : 0;
    self.warnedThisCycle_ = false;
    if (status != 0) self.countXrun();
    self.play(static_cast<const float*>(input), static_cast<float*>(output), frames);
    pthread_setcancelstate(cancelState, nullptr);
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

  /// Declared first, to outlive the audio client.
  std::unique_ptr<JackPatch> patch_;
  RtAudioAdapter audio_;
  std::shared_ptr<JackCables> cables_;
  JackCables lastLook_;
  uint64_t callbacksAtLastLook_ = 0;
  unsigned failedCycles_ = 0;
  bool warnedThisCycle_ = false;
};

}  // namespace

std::unique_ptr<Stream> openCardStream(const DeviceSettings& settings,
                                       std::shared_ptr<SourceGate> gate,
                                       std::shared_ptr<JackCables> cables) {
  return std::make_unique<CardStream>(settings, std::move(gate), std::move(cables));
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
