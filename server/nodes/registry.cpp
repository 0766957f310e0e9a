#include "nodes/registry.h"

#include "protocol/error.h"

namespace partiald {

#define PARTIALD_NODE(declare) NodeType declare();
#include "node_types.inc"
#undef PARTIALD_NODE

const std::vector<NodeType>& nodeTypes() {
  static const std::vector<NodeType> kTypes = [] {
    std::vector<NodeType> types;
#define PARTIALD_NODE(declare) types.push_back(declare());
#include "node_types.inc"
#undef PARTIALD_NODE
    for (NodeType& type : types) type.complete();
    return types;
  }();
  return kTypes;
}

const NodeType& nodeTypeNamed(std::string_view name) {
  std::vector<std::string_view> known;
  for (const NodeType& type : nodeTypes()) {
    if (type.name == name) return type;
    known.push_back(type.name);
  }
  throw unknownName("node type", name, known);
}

}  // namespace partiald
