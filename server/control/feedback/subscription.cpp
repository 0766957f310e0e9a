#include "control/feedback/subscription.h"

#include <algorithm>
#include <utility>

#include "control/graph/param_reading.h"
#include "control/server_state.h"

namespace partiald {
namespace {

constexpr double kMostPerSecond = 100;
/// `/server/notice` is announced, not polled.
constexpr size_t kPolledFeeds = kFeedAddresses.size() - 1;

std::vector<Argument> readFeed(const ServerState& server, size_t feed) {
  if (feed == 0) return server.status().arguments;
  const std::array<uint64_t, kPolledFeeds - 1> revisions{
      server.graph.structureRevision(), server.sounds.revision(), server.scenes.revision(),
      server.maps.revision()};
  return {static_cast<int32_t>(revisions.at(feed - 1) & INT32_MAX)};
}

}  // namespace

Subscription::Subscription(std::string text, double perSecond)
    : text_(std::move(text)),
      pattern_(text_),
      intervalSeconds_(1 / std::min(perSecond, kMostPerSecond)) {
  for (size_t feed = 0; feed < kPolledFeeds; ++feed) {
    if (pattern_.covers(kFeedAddresses[feed])) feedsSent_[feed] = {};
  }
}

void Subscription::followGraph(const Graph& graph) {
  if (std::exchange(structureRevision_, graph.structureRevision()) == graph.structureRevision())
    return;
  std::map<uint64_t, NodeWatch> present;
  for (const auto& node : graph.nodes()) {
    if (node->leaving) continue;
    if (node->serial < unseenSerial_) {
      present.insert(nodes_.extract(node->serial));
      continue;
    }
    for (const ParamPath& path : pattern_.matchesIn(*node, true))
      present[node->serial].params.push_back({path});
  }
  unseenSerial_ = std::max(unseenSerial_, graph.nodes().back()->serial + 1);
  nodes_.swap(present);
}

void Subscription::sendFeeds(const ServerState& server, Client& client) {
  for (auto& [feed, sent] : feedsSent_) {
    std::vector<Argument> values = readFeed(server, feed);
    if (values == sent) continue;
    sent = values;
    client.send({std::string(kFeedAddresses[feed]), std::move(values)});
  }
}

void Subscription::sendNode(NodeWatch& watch, Client& client, uint64_t frame) {
  const GraphNode& node = *watch.params[0].path.node;
  const bool moved =
      std::exchange(watch.revision, node.revision) != node.revision || !node.glides.empty();
  for (ParamWatch& param : watch.params) {
    if (!moved && param.path.spec().use != ParamUse::ReadOnly) continue;
    std::vector<Argument> values = readParam(param.path, frame);
    if (param.sent == values) continue;
    for (const Message& reply : paramReplies(param.path, values)) client.send(reply);
    param.sent = std::move(values);
  }
}

bool Subscription::sendDue(const ServerState& server, Client& client, double nowSeconds) {
  if (!resumeSerial_) {
    if (nowSeconds < dueSeconds_) return true;
    if (client.backlog() > kMostFeedbackBacklog) return false;
    // Keeps the rate in spite of late ticks, but never makes up for a pause.
    dueSeconds_ = (nowSeconds - dueSeconds_ < intervalSeconds_ / 2 ? dueSeconds_ : nowSeconds) +
                  intervalSeconds_;
    sendFeeds(server, client);
  }
  followGraph(server.graph);
  for (auto watch = nodes_.lower_bound(resumeSerial_.value_or(0)); watch != nodes_.end(); ++watch) {
    resumeSerial_ = watch->first;
    if (client.backlog() > kMostFeedbackBacklog) return false;
    sendNode(watch->second, client, server.graph.engine().frame());
  }
  resumeSerial_.reset();
  return true;
}

}  // namespace partiald
