#pragma once

#include <vector>

#include "control/graph/graph_changes.h"

namespace partiald {

/// Turns a finished edit into built nodes, a plan if one is needed, and one batch of events.
class GraphCommit {
 public:
  GraphCommit(Graph& graph, GraphChanges& changes) : graph_(graph), changes_(changes) {}

  /// Throws with nothing sent and nothing built.
  void run();

 private:
  void buildNodes();
  void build(GraphNode& node, size_t inputChannels);
  void checkChannels();
  void addNodeEvents();
  void addDifferences(const GraphChanges::NodeChange& change);
  void addValueEvent(GraphNode& node, const GraphChanges::ValueChange& value);
  void addOperationEvents();
  void addConnectionEvents();
  /// The frame of an event that must not land before `earliest`, which it then raises.
  uint64_t frameAfter(GraphNode& node, uint64_t& earliest) const;
  uint64_t fadeFrames(double leastSeconds) const;
  void recordGlide(GraphNode& node, const GraphChanges::ValueChange& value) const;
  void finish(std::shared_ptr<void> plan);

  Graph& graph_;
  GraphChanges& changes_;
  std::vector<GraphNode*> built_;
  std::vector<Event> events_;
};

}  // namespace partiald
