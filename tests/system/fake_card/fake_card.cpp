// An ALSA plugin that stands in for a USB card: stereo, 16 bits, 44.1 kHz only. It lives in the
// folder $FAKE_CARD: it is plugged in while the file `plugged` exists there, hangs on opening while
// `hangs` does, and appends what it plays to `played`.

#include <alsa/asoundlib.h>
#include <alsa/control_external.h>
#include <alsa/pcm_external.h>

#include <chrono>
#include <string>
#include <thread>

namespace {

using Clock = std::chrono::steady_clock;

constexpr unsigned kRateHz = 44100;
constexpr unsigned kFrameBytes = 4;

std::string pathOf(const char* name) { return std::string(getenv("FAKE_CARD")) + '/' + name; }
bool exists(const char* name) { return access(pathOf(name).c_str(), F_OK) == 0; }

struct Pcm {
  snd_pcm_ioplug_t plug{};
  uint64_t frames = 0;
  Clock::time_point due;
  /// As with real hardware, plugging it in again does not revive an open stream.
  bool lost = false;
};

Pcm& pcmOf(snd_pcm_ioplug_t* plug) { return *static_cast<Pcm*>(plug->private_data); }

snd_pcm_sframes_t play(snd_pcm_ioplug_t* plug, const snd_pcm_channel_area_t* areas,
                       snd_pcm_uframes_t offset, snd_pcm_uframes_t frames) {
  Pcm& pcm = pcmOf(plug);
  pcm.lost = pcm.lost || !exists("plugged");
  if (pcm.lost) return -ENODEV;
  const char* samples = static_cast<const char*>(areas->addr) + offset * kFrameBytes;
  if (write(plug->poll_fd, samples, frames * kFrameBytes) < 0) return -errno;
  pcm.frames += frames;
  pcm.due = std::max(pcm.due, Clock::now() - std::chrono::milliseconds(50)) +
            std::chrono::nanoseconds(frames * 1'000'000'000 / kRateHz);
  std::this_thread::sleep_until(pcm.due);
  return frames;
}

const snd_pcm_ioplug_callback_t kPcmCallbacks{
    .start = [](snd_pcm_ioplug_t*) { return 0; },
    .stop = [](snd_pcm_ioplug_t*) { return 0; },
    .pointer = [](snd_pcm_ioplug_t* plug) -> snd_pcm_sframes_t {
      return pcmOf(plug).frames % plug->buffer_size;
    },
    .transfer = play,
    .close =
        [](snd_pcm_ioplug_t* plug) {
          close(plug->poll_fd);
          delete &pcmOf(plug);
          return 0;
        },
    .prepare =
        [](snd_pcm_ioplug_t* plug) {
          pcmOf(plug).frames = 0;
          return 0;
        }};

const snd_ctl_ext_callback_t kControlCallbacks{.close = [](snd_ctl_ext_t* self) { delete self; }};

}  // namespace

// NOLINTBEGIN: ALSA chooses these names and parameters.
#pragma GCC diagnostic ignored "-Wunused-parameter"
extern "C" {

SND_PCM_PLUGIN_DEFINE_FUNC(fake) {
  while (exists("hangs")) std::this_thread::sleep_for(std::chrono::milliseconds(20));
  if (!exists("plugged") || stream != SND_PCM_STREAM_PLAYBACK) return -ENODEV;
  auto* pcm = new Pcm;
  pcm->plug = {
      .version = SND_PCM_IOPLUG_VERSION,
      .name = "fake card",
      .poll_fd = open(pathOf("played").c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666),
      .poll_events = POLLOUT,
      .callback = &kPcmCallbacks,
      .private_data = pcm};
  snd_pcm_ioplug_t* plug = &pcm->plug;
  if (const int failure = snd_pcm_ioplug_create(plug, name, stream, mode)) return failure;
  const unsigned interleaved = SND_PCM_ACCESS_RW_INTERLEAVED, format = SND_PCM_FORMAT_S16;
  snd_pcm_ioplug_set_param_list(plug, SND_PCM_IOPLUG_HW_ACCESS, 1, &interleaved);
  snd_pcm_ioplug_set_param_list(plug, SND_PCM_IOPLUG_HW_FORMAT, 1, &format);
  snd_pcm_ioplug_set_param_minmax(plug, SND_PCM_IOPLUG_HW_CHANNELS, 2, 2);
  snd_pcm_ioplug_set_param_minmax(plug, SND_PCM_IOPLUG_HW_RATE, kRateHz, kRateHz);
  snd_pcm_ioplug_set_param_minmax(plug, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 256, 65536);
  snd_pcm_ioplug_set_param_minmax(plug, SND_PCM_IOPLUG_HW_PERIODS, 2, 8);
  *pcmp = plug->pcm;
  return 0;
}
SND_PCM_PLUGIN_SYMBOL(fake)

/// RtAudio lists a device only if it has a control, even one without elements.
SND_CTL_PLUGIN_DEFINE_FUNC(fake) {
  if (!exists("plugged")) return -ENODEV;
  auto* control = new snd_ctl_ext_t{
      .version = SND_CTL_EXT_VERSION, .poll_fd = -1, .callback = &kControlCallbacks};
  if (const int failure = snd_ctl_ext_create(control, name, mode)) return failure;
  *handlep = control->handle;
  return 0;
}
SND_CTL_PLUGIN_SYMBOL(fake)
}
// NOLINTEND
