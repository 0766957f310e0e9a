#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace partiald {

class Graph;
class QueryClient;

/// Tells WebSocket clients how the tree has changed, and closes those that lost their access.
class TreeWatch {
 public:
  void add(const std::shared_ptr<QueryClient>& client) { clients_.push_back(client); }
  void tick(const Graph& graph, double nowSeconds);

 private:
  struct Seen {
    std::string path;
    uint64_t revision = 0;
    /// Of its parameters, since a list's length is in its type.
    std::vector<size_t> lengths;
  };
  struct News {
    std::string_view command;
    std::string path;
  };

  std::vector<News> compare(const Graph& graph);

  std::vector<std::weak_ptr<QueryClient>> clients_;
  /// By serial.
  std::map<uint64_t, Seen> nodes_;
  uint64_t revision_ = UINT64_MAX;
  double dueSeconds_ = 0;
};

}  // namespace partiald
