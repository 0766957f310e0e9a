#include "audio/jack_patch.h"

#include <jack/jack.h>

#include <algorithm>
#include <string_view>

#include "protocol/error.h"

namespace partiald {
namespace {

constexpr std::string_view kAudioClient = "partiald";
constexpr std::string_view kPatchClient = "partiald-patch";

/// Opening a client after a server has died makes libjack free the old clients under their owners,
/// so a new patch has to wait until the last one is closed.
std::atomic<bool> patchExists{false};

/// Copies and frees a list that JACK has allocated.
std::vector<std::string> takeNames(const char** list) {
  std::vector<std::string> names;
  if (list == nullptr) return names;
  for (const char** name = list; *name != nullptr; ++name) names.emplace_back(*name);
  jack_free(static_cast<void*>(list));
  return names;
}

}  // namespace

JackPatch::JackPatch() {
  if (patchExists) throw Error("the JACK server does not answer");
  client_ = jack_client_open(std::string(kPatchClient).c_str(), JackNoStartServer, nullptr);
  if (client_ == nullptr) throw Error("no JACK server is running");
  patchExists = true;
  jack_on_shutdown(
      client_, [](void* self) { static_cast<JackPatch*>(self)->serverGone_ = true; }, this);
  // JACK makes a taken name unique by a suffix, and RtAudio would not tell us which it got.
  const std::string_view given = jack_get_client_name(client_);
  clientName_ = kAudioClient;
  if (given.starts_with(kPatchClient)) clientName_ += given.substr(kPatchClient.size());
}

JackPatch::~JackPatch() {
  jack_client_close(client_);
  patchExists = false;
}

JackCables JackPatch::cables() const {
  JackCables found;
  if (serverGone_) return found;
  for (const JackPortFlags direction : {JackPortIsOutput, JackPortIsInput}) {
    for (const std::string& own : portsOf(clientName_, direction)) {
      const jack_port_t* port = jack_port_by_name(client_, own.c_str());
      if (port == nullptr) continue;
      for (const std::string& other : takeNames(jack_port_get_all_connections(client_, port))) {
        found.push_back(direction == JackPortIsOutput ? std::pair(own, other)
                                                      : std::pair(other, own));
      }
    }
  }
  return found;
}

void JackPatch::connect(const JackCables& cables, const std::string& device) {
  bool connected = false;
  for (const auto& [from, to] : cables) {
    connected |= jack_connect(client_, from.c_str(), to.c_str()) == 0;
  }
  if (connected) return;
  connectInOrder(clientName_, device);
  connectInOrder(device, clientName_);
}

bool JackPatch::serverAnswers() const {
  if (serverGone_) return false;
  // Unlike most questions, this one is put to the server itself and not to its shared memory.
  char* uuid = jack_get_uuid_for_client_name(client_, jack_get_client_name(client_));
  if (uuid == nullptr) return false;
  jack_free(uuid);
  return !serverGone_;
}

std::vector<std::string> JackPatch::portsOf(const std::string& client,
                                            JackPortFlags direction) const {
  auto names = takeNames(jack_get_ports(client_, nullptr, nullptr, direction));
  std::erase_if(names, [&](const std::string& name) {
    if (!name.starts_with(client + ':')) return true;
    const jack_port_t* port = jack_port_by_name(client_, name.c_str());
    return port == nullptr || std::string_view(jack_port_type(port)) != JACK_DEFAULT_AUDIO_TYPE;
  });
  return names;
}

void JackPatch::connectInOrder(const std::string& fromClient, const std::string& toClient) {
  const auto from = portsOf(fromClient, JackPortIsOutput);
  const auto to = portsOf(toClient, JackPortIsInput);
  for (size_t index = 0; index < std::min(from.size(), to.size()); ++index) {
    jack_connect(client_, from[index].c_str(), to[index].c_str());
  }
}

}  // namespace partiald
