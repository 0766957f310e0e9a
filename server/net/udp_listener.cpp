#include <linux/sock_diag.h>

#include <list>

#include "control/controller.h"
#include "control/server_state.h"
#include "net/asio.h"
#include "net/listener.h"
#include "net/udp_clients.h"

namespace partiald {
namespace {

constexpr size_t kLargestPacketBytes = 65536;
constexpr size_t kPacketsPerCall = 16;
/// Then timers and the other sockets get their turn.
constexpr double kTurnSeconds = 0.002;
/// About a tenth of a second of 50,000 messages a second.
constexpr int kSocketBufferBytes = 4 << 20;

class UdpListener final : public Listener {
 public:
  UdpListener(const NetContext& context, const std::vector<ListenAddress>& addresses)
      : context_(context),
        clients_(context.controller.state(), context.access),
        packets_(std::make_unique_for_overwrite<Packets>()) {
    for (size_t index = 0; index < kPacketsPerCall; ++index) {
      buffers_[index] = {(*packets_)[index].data(), kLargestPacketBytes};
      headers_[index].msg_hdr = {
          .msg_name = &senders_[index], .msg_iov = &buffers_[index], .msg_iovlen = 1};
    }
    for (const auto& [address, required] : addresses) {
      asio::ip::udp::socket socket(context.io);
      if (!bindSocket(socket, address, context.access.settings().port, required, "UDP", "--port"))
        continue;
      // The second goes beyond the system's limit, where that is allowed.
      for (const int option : {SO_RCVBUF, SO_RCVBUFFORCE}) {
        setsockopt(socket.native_handle(), SOL_SOCKET, option, &kSocketBufferBytes,
                   sizeof kSocketBufferBytes);
      }
      wait(doors_.emplace_back(Door{std::move(socket)}));
    }
  }

  void tick(double /*nowSeconds*/) override { clients_.flush(); }

 private:
  using Packets = std::array<std::array<uint8_t, kLargestPacketBytes>, kPacketsPerCall>;

  struct Door {
    asio::ip::udp::socket socket;
    uint32_t drops = 0;
  };

  void wait(Door& door) {
    door.socket.async_wait(asio::socket_base::wait_read, [this, &door](const ErrorCode& failure) {
      if (failure == asio::error::operation_aborted) return;
      const double deadline = steadySeconds() + kTurnSeconds;
      while (receive(door) && steadySeconds() < deadline) {
      }
      wait(door);
    });
  }

  /// Returns whether more may be waiting.
  bool receive(Door& door) {
    const int socket = door.socket.native_handle();
    for (mmsghdr& header : headers_) header.msg_hdr.msg_namelen = sizeof(UdpClients::SocketAddress);
    const int count = recvmmsg(socket, headers_.data(), kPacketsPerCall, MSG_DONTWAIT, nullptr);
    // Only a full socket drops, and it has then filled at least one call.
    const bool full = count == kPacketsPerCall;
    if (full) countDrops(door);
    for (int index = 0; index < count; ++index) {
      const ClientPtr client = clients_.senderAt(socket, senders_[index]);
      if (client)
        context_.controller.receive(client,
                                    std::span((*packets_)[index]).first(headers_[index].msg_len));
    }
    return full;
  }

  void countDrops(Door& door) {
    std::array<uint32_t, SK_MEMINFO_VARS> counts{};
    socklen_t size = sizeof counts;
    if (getsockopt(door.socket.native_handle(), SOL_SOCKET, SO_MEMINFO, counts.data(), &size) != 0)
      return;
    const uint32_t drops = counts[SK_MEMINFO_DROPS];
    context_.controller.state().counters.dropped += drops - std::exchange(door.drops, drops);
  }

  NetContext context_;
  UdpClients clients_;
  std::list<Door> doors_;
  std::unique_ptr<Packets> packets_;
  std::array<iovec, kPacketsPerCall> buffers_{};
  std::array<UdpClients::SocketAddress, kPacketsPerCall> senders_{};
  std::array<mmsghdr, kPacketsPerCall> headers_{};
};

}  // namespace

std::unique_ptr<Listener> listenForUdp(const NetContext& context,
                                       const std::vector<ListenAddress>& addresses) {
  return std::make_unique<UdpListener>(context, addresses);
}

}  // namespace partiald
