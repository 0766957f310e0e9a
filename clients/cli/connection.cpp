#include "clients/cli/connection.h"

#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <memory>

#include "protocol/error.h"
#include "protocol/packet.h"

namespace partiald {
namespace {

constexpr const char* kUsualPort = "7440";
constexpr time_t kPatienceSeconds = 5;
constexpr const char* kSyncId = "partialctl";

std::pair<std::string, std::string> splitTarget(const std::string& target) {
  if (target.find_first_not_of("0123456789") == target.npos) return {"localhost", target};
  if (const size_t bracket = target.find(']'); target.starts_with('[') && bracket != target.npos) {
    return {target.substr(1, bracket - 1),
            bracket + 2 < target.size() ? target.substr(bracket + 2) : kUsualPort};
  }
  const size_t colon = target.find(':');
  if (colon == target.npos || colon != target.rfind(':')) return {target, kUsualPort};
  return {colon == 0 ? "localhost" : target.substr(0, colon), target.substr(colon + 1)};
}

}  // namespace

Connection::Connection(const std::string& target) {
  const auto [host, port] = splitTarget(target);
  target_ = fmt::format("{} port {}", host, port);
  local_ = host == "localhost" || host == "::1" || host.starts_with("127.");
  const addrinfo hints{.ai_socktype = SOCK_STREAM};
  addrinfo* first = nullptr;
  if (const int failure = getaddrinfo(host.c_str(), port.c_str(), &hints, &first); failure != 0) {
    throw Error("cannot find {}: {}", target_, gai_strerror(failure));
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> found(first, freeaddrinfo);
  int cause = 0;
  for (const addrinfo* address = first; address != nullptr; address = address->ai_next) {
    socket_ = socket(address->ai_family, SOCK_STREAM, 0);
    if (socket_ < 0) continue;
    const timeval patience{kPatienceSeconds, 0};
    const int on = 1;
    setsockopt(socket_, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    setsockopt(socket_, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    if (connect(socket_, address->ai_addr, address->ai_addrlen) == 0) return;
    cause = errno == EINPROGRESS ? ETIMEDOUT : errno;
    close(socket_);
  }
  throw Error("no server answers on {} ({}); is partiald running?", target_, std::strerror(cause));
}

Connection::~Connection() { close(socket_); }

void Connection::send(const Bundle& bundle) {
  std::vector<uint8_t> stream;
  const bool plain = bundle.time == kImmediately && bundle.messages.size() == 1;
  framing_.appendFramed(plain ? encodeMessage(bundle.messages[0]) : encodeBundle(bundle), stream);
  for (size_t done = 0; done < stream.size();) {
    const ssize_t count = ::send(socket_, stream.data() + done, stream.size() - done, MSG_NOSIGNAL);
    if (count < 0) throw Error("cannot send to {}: {}", target_, std::strerror(errno));
    done += count;
  }
}

std::optional<Message> Connection::receive(double seconds) {
  while (received_.empty()) {
    pollfd wanted{socket_, POLLIN, 0};
    if (poll(&wanted, 1, static_cast<int>(std::max(seconds, 0.0) * 1000)) <= 0) return std::nullopt;
    std::array<uint8_t, 16384> bytes{};
    const ssize_t count = recv(socket_, bytes.data(), bytes.size(), 0);
    if (count <= 0) throw Error("the server on {} closed the connection", target_);
    framing_.feed(std::span(bytes).first(count), [this](std::span<const uint8_t> packet) {
      for (const Bundle& bundle : decodePacket(packet))
        received_.insert(received_.end(), bundle.messages.begin(), bundle.messages.end());
    });
  }
  Message message = std::move(received_.front());
  received_.pop_front();
  return message;
}

void Connection::sync(const Handler& handle) {
  send({.messages = {{"/sync", {kSyncId}}}});
  // A job may take minutes, so silence is tested with a ping.
  for (bool pinged = false;;) {
    const std::optional<Message> reply = receive(kPatienceSeconds);
    if (!reply && pinged) throw Error("the server on {} does not answer", target_);
    if (!reply) send({.messages = {{"/ping"}}});
    if (reply && reply->address == "/synced" && reply->arguments == std::vector<Argument>{kSyncId})
      return;
    if (reply && !(pinged && reply->address == "/pong")) handle(*reply);
    pinged = !reply || (pinged && reply->address != "/pong");
    // Neither a server that is leaving nor one that wants its password will answer the sync.
    const bool concludes = reply && !reply->arguments.empty() &&
                           (reply->address == "/done" || reply->address == "/error");
    if (concludes &&
        reply->arguments[0] == Argument(reply->address == "/done" ? "/server/quit" : "/sync"))
      return;
  }
}

}  // namespace partiald
