#include "control/graph/graph.h"

#include <algorithm>
#include <cmath>
#include <ranges>
#include <utility>

#include "control/graph/graph_edit.h"
#include "nodes/registry.h"
#include "protocol/error.h"

namespace partiald {

GraphNode::GraphNode(std::string_view nodeName, const NodeType& nodeType, uint64_t nodeSerial)
    : name(nodeName),
      type(nodeType),
      serial(nodeSerial),
      settings(nodeType),
      slot(settings),
      paramFrames(nodeType.params.size()) {}

float GraphNode::Glide::valueAt(uint64_t frame, float target) const {
  const double elapsed = frame > startFrame ? frame - startFrame : 0;
  return static_cast<float>(std::lerp(from, target, std::min(1.0, elapsed / frames)));
}

size_t GraphNode::lengthOf(ParamId id) const {
  const size_t stored = settings[id.index].values.size();
  return spec(id).lengthInUse != nullptr ? std::min(stored, spec(id).lengthInUse(settings))
                                         : stored;
}

float GraphNode::valueAt(ParamId id, size_t element, uint64_t frame) const {
  if (id.index == kLatencyParam.index) {
    return instances.empty() ? 0 : instances.back()->latencyFrames.load(std::memory_order_relaxed);
  }
  if (spec(id).use == ParamUse::ReadOnly) return slot.readout(id.offset + element);
  const float target = settings[id.index].values[element];
  for (const Glide& glide : glides) {
    if (glide.offset == id.offset + element)
      return spec(id).constrain(glide.valueAt(frame, target));
  }
  return target;
}

const NodeSettings::Entry& GraphNode::beforePanic(ParamId id) const {
  for (const auto& [param, entry] : silenced) {
    if (param.index == id.index) return entry;
  }
  return settings[id.index];
}

size_t GraphNode::inputChannels() const {
  size_t widest = 0;
  for (const auto& instance : instances) widest = std::max(widest, instance->inputChannels);
  return widest;
}

size_t GraphNode::outputChannels() const {
  size_t widest = 1;
  for (const auto& instance : instances) widest = std::max(widest, instance->outputChannels);
  return widest;
}

Graph::Graph(Engine& engine, double sampleRateHz, const Limits& limits)
    : engine_(engine), sampleRateHz_(sampleRateHz), limits_(limits) {
  GraphEdit edit(*this);
  edit.add("out", nodeTypeNamed("out"));
  edit.commit();
}

uint64_t Graph::framesIn(double seconds) const { return std::llround(seconds * sampleRateHz_); }

GraphNode* Graph::find(std::string_view name) const {
  const auto found = byName_.find(name);
  return found == byName_.end() ? nullptr : found->second;
}

GraphNode& Graph::require(std::string_view name) const {
  if (GraphNode* node = find(name)) return *node;
  std::vector<std::string_view> known;
  known.reserve(byName_.size());
  for (const auto& entry : byName_) known.emplace_back(entry.first);
  throw unknownName("node", name, known);
}

std::vector<GraphNode*> Graph::renderOrder() const {
  std::vector<GraphNode*> order;
  order.reserve(nodes_.size());
  std::vector<GraphNode*> ready;
  for (const auto& node : std::views::reverse(nodes_)) {
    const auto& incoming = node->incoming;
    node->mark =
        std::count_if(incoming.begin(), incoming.end(), [](auto* each) { return !each->waiting; });
    if (node->mark == 0) ready.push_back(node.get());
  }
  // A stack, so that a node runs soon after its sources, while their output is in the cache.
  while (!ready.empty()) {
    order.push_back(ready.back());
    ready.pop_back();
    for (const Connection* connection : order.back()->outgoing) {
      if (!connection->waiting && --connection->route.to->mark == 0)
        ready.push_back(connection->route.to);
    }
  }
  return order;
}

std::vector<GraphNode*> Graph::findPath(GraphNode& start, const GraphNode& goal,
                                        bool (*follows)(const Connection&)) const {
  struct Visit {
    GraphNode* node;
    size_t cameFrom;
  };
  // A node's mark is its place among the visits; a stale mark points to another node, or to none.
  std::vector<Visit> visits{{&start, 0}};
  start.mark = 0;
  for (size_t index = 0; index < visits.size(); ++index) {
    if (visits[index].node == &goal) {
      std::vector<GraphNode*> path{visits[index].node};
      for (size_t at = index; at != 0; at = visits[at].cameFrom)
        path.push_back(visits[visits[at].cameFrom].node);
      return {path.rbegin(), path.rend()};
    }
    for (const Connection* connection : visits[index].node->outgoing) {
      GraphNode* next = connection->route.to;
      if (!follows(*connection) || (next->mark < visits.size() && visits[next->mark].node == next))
        continue;
      next->mark = visits.size();
      visits.push_back({next, index});
    }
  }
  return {};
}

void Graph::setSampleRate(double sampleRateHz) {
  const double before = std::exchange(sampleRateHz_, sampleRateHz);
  try {
    GraphEdit edit(*this);
    for (const auto& [name, node] : byName_) edit.rebuild(*node);
    edit.commit();
  } catch (...) {
    sampleRateHz_ = before;
    throw;
  }
}

}  // namespace partiald
