#pragma once

#include <functional>
#include <memory>

#include "net/listener.h"

namespace partiald {

/// The control thread's event loop, and the sockets on it. It must outlive the controller, which
/// may hold connections to the last.
class Network {
 public:
  Network(const NetSettings& settings, const std::string& password);
  ~Network();

  Access& access() { return access_; }

  /// Opens every transport for the controller. Throws if a port is taken.
  void listen(Controller& controller);
  /// Serves, and calls `tick` every Controller::kTickSeconds, until that returns false.
  void run(const std::function<bool()>& tick);
  /// Sends the replies that wait and closes the sockets, while the controller still lives.
  void close();

 private:
  std::unique_ptr<boost::asio::io_context> io_;
  Access access_;
  std::vector<std::unique_ptr<Listener>> listeners_;
};

}  // namespace partiald
