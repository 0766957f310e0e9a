#include "net/oscquery/tree_watch.h"

#include <utility>

#include "control/feedback/subscription.h"
#include "net/oscquery/query_client.h"

namespace partiald {
namespace {

constexpr double kIntervalSeconds = 0.1;
/// More changes than this are told as one.
constexpr size_t kMostNews = 32;

}  // namespace

std::vector<TreeWatch::News> TreeWatch::compare(const Graph& graph) {
  if (std::exchange(revision_, graph.revision()) == graph.revision()) return {};
  std::vector<News> news;
  std::map<uint64_t, Seen> present;
  for (const auto& [name, node] : graph.byName()) {
    const bool known = present.insert(nodes_.extract(node->serial)).inserted;
    Seen& seen = present[node->serial];
    if (known && seen.revision == node->revision) continue;
    Seen now{std::string(kNodePrefix) + name, node->revision};
    for (const ParamId& id : node->type.ids) now.lengths.push_back(node->lengthOf(id));
    if (now.lengths != seen.lengths)
      news.push_back({known ? "PATH_CHANGED" : "PATH_ADDED", now.path});
    seen = std::move(now);
  }
  // These go first, since a new node may have the name of one of them.
  std::vector<News> all;
  all.reserve(nodes_.size() + news.size());
  for (const auto& [serial, gone] : nodes_) all.push_back({"PATH_REMOVED", gone.path});
  all.insert(all.end(), news.begin(), news.end());
  nodes_.swap(present);
  return all;
}

void TreeWatch::tick(const Graph& graph, double nowSeconds) {
  if (nowSeconds < dueSeconds_) return;
  dueSeconds_ = nowSeconds + kIntervalSeconds;
  const std::vector<News> news = compare(graph);
  std::erase_if(clients_, [](const auto& held) { return held.expired(); });
  for (const auto& held : clients_) {
    const std::shared_ptr<QueryClient> client = held.lock();
    if (client->closed) client->close();
    if (client->closed || !client->isAdmitted() || !client->wantsTreeNews) continue;
    const bool behind = client->backlog() > 2 * kMostFeedbackBacklog;
    for (const News& item : news) {
      if (!behind && news.size() <= kMostNews) client->tell(item.command, item.path);
      // For clients that know only PATH_CHANGED, too.
      if (behind || news.size() > kMostNews || item.command != "PATH_CHANGED")
        client->treeStale = true;
    }
    if (!behind && std::exchange(client->treeStale, false)) client->tell("PATH_CHANGED", "/node");
  }
}

}  // namespace partiald
