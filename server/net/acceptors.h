#pragma once

#include <functional>
#include <list>

#include "net/asio.h"
#include "net/listener.h"

namespace partiald {

/// Accepts TCP connections on one port, and hands on those from addresses that are allowed in.
class Acceptors {
 public:
  using Socket = asio::ip::tcp::socket;
  using Handler = std::function<void(Socket, const IpAddress&)>;

  /// See bindSocket() for `what` and `flag`.
  Acceptors(const NetContext& context, const std::vector<ListenAddress>& addresses, uint16_t port,
            std::string_view what, std::string_view flag, Handler handler)
      : access_(context.access), handler_(std::move(handler)) {
    for (const auto& [address, required] : addresses) {
      asio::ip::tcp::acceptor acceptor(context.io);
      if (!bindSocket(acceptor, address, port, required, what, flag)) continue;
      acceptor.listen();
      accept(doors_.emplace_back(Door{std::move(acceptor), asio::steady_timer(context.io)}));
    }
  }

 private:
  struct Door {
    asio::ip::tcp::acceptor acceptor;
    asio::steady_timer pause;
  };

  void accept(Door& door) {
    door.acceptor.async_accept([this, &door](const ErrorCode& failure, Socket socket) {
      if (failure == asio::error::operation_aborted) return;
      if (failure) {
        // Such as having no descriptor left, which would otherwise spin.
        door.pause.expires_after(std::chrono::milliseconds(100));
        door.pause.async_wait([this, &door](const ErrorCode& cancelled) {
          if (!cancelled) accept(door);
        });
        return;
      }
      accept(door);
      ErrorCode gone;
      const IpAddress address = IpAddress::of(*socket.remote_endpoint(gone).data());
      if (gone || !access_.admits(address)) return;
      tune(socket.native_handle());
      handler_(std::move(socket), address);
    });
  }

  /// Replies leave at once, a tablet that has left is noticed within a minute, and a stalled
  /// client's feedback waits in the server, where it is coalesced, rather than in the kernel.
  static void tune(int socket) {
    const auto set = [socket](int level, int option, int value) {
      setsockopt(socket, level, option, &value, sizeof value);
    };
    set(IPPROTO_TCP, TCP_NODELAY, 1);
    set(SOL_SOCKET, SO_KEEPALIVE, 1);
    set(IPPROTO_TCP, TCP_KEEPIDLE, 30);
    set(IPPROTO_TCP, TCP_KEEPINTVL, 10);
    set(IPPROTO_TCP, TCP_KEEPCNT, 3);
    set(IPPROTO_TCP, TCP_NOTSENT_LOWAT, 1 << 15);
  }

  const Access& access_;
  Handler handler_;
  std::list<Door> doors_;
};

}  // namespace partiald
