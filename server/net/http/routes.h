#pragma once

#include "net/http/http_message.h"
#include "net/net_settings.h"

namespace partiald {

struct ServerState;

/// One request that has been let in, as a route sees it.
struct RouteCall {
  ServerState& server;
  const NetSettings& settings;
  const HttpRequest& request;
  const ExchangePtr& exchange;
  /// What follows the route's own path and a slash.
  std::string rest;
};

/// Sees a request answered, now or later. Throws to refuse it. `admitted` says that the sender
/// needs no password, or has given it.
void route(RouteCall call, bool admitted);

void serveHealth(const RouteCall& call);
void serveMetrics(const RouteCall& call);
/// A file of the control surface.
void serveWebFile(const RouteCall& call);
/// Stores the body as a new file in `uploads` in the data folder.
void serveUpload(const RouteCall& call);
/// A node's output as an endless WAV file.
void serveListening(const RouteCall& call);
/// What a node's sound looks like, as JSON.
void serveOutline(const RouteCall& call);
void serveOscQuery(const RouteCall& call);

}  // namespace partiald
