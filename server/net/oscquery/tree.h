#pragma once

#include <optional>
#include <string>
#include <vector>

namespace partiald {

class Graph;

// OSCQuery's tree, derived from the declarations of commands and parameters. It is read one entry
// at a time, by path, so a walk may pause while the graph changes.

/// One container or method.
struct TreeEntry {
  struct Attribute {
    std::string_view name;
    std::string json;
  };

  /// All but CONTENTS.
  std::vector<Attribute> attributes;
  bool container = false;
};

/// None if nothing has that address. A list's elements and `/norm` are there, though not listed.
std::optional<TreeEntry> treeEntry(const Graph& graph, const std::string& path);

/// The name that follows `previous` in a container, or the first if that is empty. Empty after the
/// last.
std::string nextInTree(const Graph& graph, const std::string& path, const std::string& previous);

}  // namespace partiald
