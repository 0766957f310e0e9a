#pragma once

#include <jack/types.h>

#include <atomic>
#include <string>
#include <utility>
#include <vector>

namespace partiald {

/// Cables, each from one full port name to another.
using JackCables = std::vector<std::pair<std::string, std::string>>;

/// A second JACK client, without ports, for what RtAudio cannot do with its own: connect some of
/// the ports, read the user's connections, and ask whether the server is alive.
class JackPatch {
 public:
  /// Throws if no server is running, or another patch exists. Never starts a server.
  JackPatch();
  JackPatch(const JackPatch&) = delete;
  JackPatch& operator=(const JackPatch&) = delete;
  ~JackPatch();

  /// For the audio client: "partiald", or "partiald-01" for a second daemon on this server.
  const std::string& clientName() const { return clientName_; }

  /// What the audio client is connected to now.
  JackCables cables() const;

  /// Makes those of `cables` whose ends exist; if none does, connects to `device` port by port.
  void connect(const JackCables& cables, const std::string& device);

  /// Blocks for as long as the server hangs.
  bool serverAnswers() const;

 private:
  std::vector<std::string> portsOf(const std::string& client, JackPortFlags direction) const;
  void connectInOrder(const std::string& fromClient, const std::string& toClient);

  jack_client_t* client_ = nullptr;
  std::string clientName_;
  std::atomic<bool> serverGone_{false};
};

}  // namespace partiald
