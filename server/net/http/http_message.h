#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "net/ip_address.h"
#include "protocol/error.h"

namespace partiald {

inline constexpr std::string_view kJsonType = "application/json";
inline constexpr std::string_view kTextType = "text/plain; charset=utf-8";

/// What the routes need of a request's head. A header that was not sent is empty.
struct HttpRequest {
  std::string method;
  /// With its percent escapes decoded.
  std::string path;
  std::string query;
  std::string host, origin, accept, authorization;
  uint64_t bodyBytes = 0;
  /// It asks to become a WebSocket.
  bool upgrade = false;
  IpAddress peer;
  /// The server's address, as this client reached it.
  IpAddress local;
};

struct HttpResponse {
  /// Takes the next piece of a body; an empty one ends it.
  using Deliver = std::function<void(std::string piece)>;

  int status = 200;
  std::string_view type = kTextType;
  std::string body;
  /// For a body of unknown length. Asked for each further piece once the last has left, so a slow
  /// client costs no memory. It may deliver later.
  std::function<void(Deliver)> more;
  /// Whole lines.
  std::string headers;
};

/// A refusal with its HTTP status. Any other Error is answered with 400.
class HttpError : public Error {
 public:
  template <typename... Args>
  HttpError(int status, fmt::format_string<Args...> format, Args&&... args)
      : Error(format, std::forward<Args>(args)...), status_(status) {}

  int status() const { return status_; }

 private:
  int status_;
};

/// The way back to the sender of one request. A route may keep it and answer later, once.
class HttpExchange {
 public:
  /// Is given an empty piece after the last one, and none if the connection has failed.
  using BodyTaker = std::function<void(std::optional<std::string> piece)>;

  virtual ~HttpExchange() = default;

  virtual void respond(HttpResponse response) = 0;
  /// Reads the next piece of the request's body.
  virtual void readBody(BodyTaker take) = 0;
  /// Runs `work` once the control thread has served everyone else who waits.
  virtual void later(std::function<void()> work) = 0;
};

using ExchangePtr = std::shared_ptr<HttpExchange>;

/// Fills in `path` and `query`. Throws for a malformed target.
void setTarget(HttpRequest& request, std::string_view target);
HttpResponse refusal(int status, std::string_view text);
/// The headers that every response has, as whole lines.
std::string_view commonHeaders();

}  // namespace partiald
