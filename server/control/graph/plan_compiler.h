#pragma once

#include <memory>

#include "control/graph/graph.h"
#include "engine/render_plan.h"

namespace partiald {

/// The plan for the graph as it stands. It keeps its buffers alive, but not the nodes or links.
std::shared_ptr<RenderPlan> compilePlan(const Graph& graph);

}  // namespace partiald
