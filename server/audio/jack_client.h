#pragma once

#include <jack/types.h>

#include <atomic>
#include <string>
#include <vector>

namespace partiald {

/// Copies and frees a list that JACK has allocated.
std::vector<std::string> takeJackNames(const char** list);

/// Our connection to a JACK server, whose other clients are the devices.
class JackClient {
 public:
  /// Throws if no server is running, or our last connection has not closed. Never starts a server.
  /// The name is "partiald", or "partiald-01" for a second daemon on the server.
  JackClient();
  JackClient(const JackClient&) = delete;
  JackClient& operator=(const JackClient&) = delete;
  /// Blocks for as long as the server hangs.
  ~JackClient();

  jack_client_t* handle() const { return handle_; }
  bool serverIsGone() const { return serverIsGone_; }

  /// The audio ports that have all of `flags`: one client's, or everyone's if it is empty.
  std::vector<std::string> ports(unsigned long flags, const std::string& client = {}) const;

  /// The clients that can be played to, those of a sound card first.
  std::vector<std::string> devices() const;

 private:
  jack_client_t* handle_ = nullptr;
  std::atomic<bool> serverIsGone_{false};
};

}  // namespace partiald
