// Usage: jack_latency JACK_PORT UDP_PORT ON_FILE OFF_FILE
//
// Sends the packet in ON_FILE to a server on loopback, at moments spread evenly over JACK's period,
// and prints the microseconds from each to the first sample that is not zero. They are read from
// the system's clock, because JACK's estimate of the frame time wanders by more than servers
// differ.

#include <arpa/inet.h>
#include <jack/jack.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdio>
#include <fstream>
#include <iterator>
#include <stdexcept>
#include <string>
#include <thread>

namespace {

using Clock = std::chrono::steady_clock;
using Microseconds = std::chrono::duration<double, std::micro>;

constexpr int kTrials = 128;
constexpr std::chrono::seconds kPatience{10};

struct Ear {
  jack_client_t* client = nullptr;
  jack_port_t* port = nullptr;
  std::atomic<bool> sounding{false};
  std::atomic<double> cycleMicroseconds{0}, onsetMicroseconds{0};
  double microsecondsPerFrame = 0;
};

double nowMicroseconds() { return Microseconds(Clock::now().time_since_epoch()).count(); }

int listenFor(jack_nframes_t frames, void* argument) {
  Ear& ear = *static_cast<Ear*>(argument);
  const auto* samples = static_cast<const float*>(jack_port_get_buffer(ear.port, frames));
  const float* first =
      std::find_if(samples, samples + frames, [](float sample) { return sample != 0; });
  ear.cycleMicroseconds = nowMicroseconds();
  if (!ear.sounding)
    ear.onsetMicroseconds = ear.cycleMicroseconds + (first - samples) * ear.microsecondsPerFrame;
  ear.sounding = first != samples + frames;
  return 0;
}

template <typename Condition>
void waitUntil(const Condition& holds) {
  const auto deadline = Clock::now() + kPatience;
  while (!holds()) {
    if (Clock::now() > deadline) throw std::runtime_error("the sound did not change");
    std::this_thread::sleep_for(std::chrono::microseconds(20));
  }
}

std::string contentsOf(const char* path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

void measure(Ear& ear, uint16_t udpPort, const std::string& on, const std::string& off) {
  const sockaddr_in server{
      .sin_family = AF_INET, .sin_port = htons(udpPort), .sin_addr = {htonl(INADDR_LOOPBACK)}};
  const int sender = socket(AF_INET, SOCK_DGRAM, 0);
  const auto send = [&](const std::string& packet) {
    sendto(sender, packet.data(), packet.size(), 0, reinterpret_cast<const sockaddr*>(&server),
           sizeof server);
  };
  const double period = jack_get_buffer_size(ear.client) * ear.microsecondsPerFrame;
  waitUntil([&] { return ear.cycleMicroseconds > 0; });
  for (int trial = 0; trial < kTrials; ++trial) {
    const double due = ear.cycleMicroseconds + period * (1 + (trial + 0.5) / kTrials);
    waitUntil([&] { return nowMicroseconds() >= due; });
    const double sent = nowMicroseconds();
    send(on);
    waitUntil([&] { return ear.sounding.load(); });
    std::printf("%.0f\n", ear.onsetMicroseconds - sent);
    send(off);
    waitUntil([&] { return !ear.sounding; });
  }
}

}  // namespace

int main(int count, char** words) try {
  if (count != 5) throw std::runtime_error("give a JACK port, a UDP port and two files");
  static Ear ear;
  ear.client = jack_client_open("ear", JackNoStartServer, nullptr);
  if (ear.client == nullptr) throw std::runtime_error("no JACK server answers");
  ear.microsecondsPerFrame = 1e6 / jack_get_sample_rate(ear.client);
  ear.port = jack_port_register(ear.client, "in", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
  jack_set_process_callback(ear.client, listenFor, &ear);
  jack_activate(ear.client);
  if (jack_connect(ear.client, words[1], jack_port_name(ear.port)) != 0)
    throw std::runtime_error("cannot connect");
  measure(ear, static_cast<uint16_t>(std::stoi(words[2])), contentsOf(words[3]),
          contentsOf(words[4]));
  return jack_client_close(ear.client);
} catch (const std::exception& error) {
  std::fprintf(stderr, "jack_latency: %s\n", error.what());
  return 1;
}
