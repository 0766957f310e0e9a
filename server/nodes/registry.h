#pragma once

#include <string_view>
#include <vector>

#include "engine/node_type.h"

namespace partiald {

/// Every node type, by name. `out` is among them, though only the graph itself makes one.
const std::vector<NodeType>& nodeTypes();

/// Throws, suggesting the nearest name.
const NodeType& nodeTypeNamed(std::string_view name);

}  // namespace partiald
