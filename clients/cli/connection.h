#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>

#include "protocol/framing.h"
#include "protocol/message.h"

namespace partiald {

/// A TCP connection to a server, so that no reply is lost and an absent server shows at once.
/// liblo's own cannot reach IPv6 as Debian builds it. Every method throws if the connection fails.
class Connection {
 public:
  using Handler = std::function<void(const Message&)>;

  /// `target` is `HOST:PORT`, `[IPV6]:PORT`, `HOST` or `PORT`.
  explicit Connection(const std::string& target);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection();

  bool isLocal() const { return local_; }
  void send(const Bundle& bundle);
  /// Nothing if no reply comes within the time.
  std::optional<Message> receive(double seconds);
  /// Hands over every reply until all that was sent so far is done, jobs included.
  void sync(const Handler& handle);

 private:
  std::string target_;
  int socket_ = -1;
  bool local_ = false;
  StreamFraming framing_;
  std::deque<Message> received_;
};

}  // namespace partiald
