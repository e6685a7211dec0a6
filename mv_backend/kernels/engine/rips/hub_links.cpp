// The matching of links.hpp on adjacency lists, for links that are too large for rows of bits.
//
// A set is a list of vertices, oldest first, and among equals the oldest is always chosen. The faces at the
// apex are in the boundary of every critical simplex, and unless they are the oldest, the reduction copies
// that long row into many others.
#include <numeric>
#include <queue>

#include "common/components.hpp"
#include "engine/rips/links.hpp"

namespace mv {

Rule LinkMatcher::match(Index edge, const OwnedEdges& graph, const List& link) {
  if (deepest_ == 0) return cone(link[0]);
  edge_ = edge;
  place_.resize(graph.size(), kNone);
  return noted(match_list(graph, link));
}

Rule LinkMatcher::match_list(const OwnedEdges& graph, const List& set) {
  if (set.size() == 1) return cone(set[0]);
  return at_last_level() ? match_components(graph, set) : match_around_apex(graph, set);
}

// Calls visit(i, j) for each edge between set[i] and set[j] that is older than the current one.
template <class Visit>
void LinkMatcher::for_edges_within(const OwnedEdges& graph, const List& set, Visit visit) {
  for (Index i = 0; i < set.size(); ++i) place_[set[i]] = i;
  for (Index i = 0; i < set.size(); ++i) {
    for (const Neighbour n : graph[set[i]]) {
      if (static_cast<Index>(n.rank) >= edge_) break;
      if (place_[n.vertex] != kNone) visit(i, place_[n.vertex]);
    }
    pulse_.tick(1 + graph[set[i]].size());
  }
  for (const Index v : set) place_[v] = kNone;
}

Rule LinkMatcher::match_components(const OwnedEdges& graph, const List& set) {
  Components components(set.size());
  for_edges_within(graph, set, [&](Index i, Index j) { components.join_to_least(i, j); });
  for (Index i = 1; i < set.size(); ++i)
    if (components.is_root(i)) list_critical(set[i]);
  return cone(set[0]);
}

// As on rows of bits, the next outsider is the one with the most neighbours among the placed vertices.
Rule LinkMatcher::match_around_apex(const OwnedEdges& graph, const List& set) {
  List degree(set.size(), 0);
  for_edges_within(graph, set, [&](Index i, Index j) { ++degree[i], ++degree[j]; });
  const auto apex = static_cast<Index>(std::max_element(degree.begin(), degree.end()) - degree.begin());
  if (degree[apex] + 1 == set.size()) return cone(set[apex]);

  std::vector<std::uint8_t> placed(set.size());
  for (Index i = 0; i < set.size(); ++i) placed[i] = i == apex || graph.find(set[i], set[apex]) < edge_;
  std::vector<List> neighbours(set.size());  // Only of the outsiders.
  List placed_neighbours(set.size(), 0);
  for_edges_within(graph, set, [&](Index i, Index j) {
    if (!placed[i]) neighbours[i].push_back(j), placed_neighbours[i] += placed[j];
    if (!placed[j]) neighbours[j].push_back(i), placed_neighbours[j] += placed[i];
  });
  // An outsider is queued again whenever its count grows, so its stale entries come up after it is placed.
  // Its place is complemented, so that the least comes first.
  std::priority_queue<std::pair<Index, Index>> queue;
  for (Index i = 0; i < set.size(); ++i)
    if (!placed[i]) queue.emplace(placed_neighbours[i], ~i);

  const std::size_t base = pending_.size();
  for (List below; !queue.empty(); below.clear()) {
    const Index x = ~queue.top().second;
    queue.pop();
    if (placed[x]) continue;
    placed[x] = true;
    std::sort(neighbours[x].begin(), neighbours[x].end());
    for (const Index j : neighbours[x]) {
      if (placed[j])
        below.push_back(set[j]);
      else
        queue.emplace(++placed_neighbours[j], ~j);
    }
    pulse_.tick(1 + neighbours[x].size());
    Rule rule = kCritical;
    if (below.empty()) {
      list_critical(set[x]);
    } else {
      prefix_.push_back(set[x]);
      rule = match_list(graph, below);
      prefix_.pop_back();
    }
    pending_.append({set[x], rule});
  }
  return close_branch(set[apex], base);
}

}  // namespace mv
