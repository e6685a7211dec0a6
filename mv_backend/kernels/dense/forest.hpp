// The edges that may belong to a minimum spanning forest, out of strips that are each seen once.
//
// An edge is dropped if the edges so far join its ends by a path of earlier ones (Karger, Klein and Tarjan).
// Where keys are in doubt, the path must be earlier by that much.
#pragma once

#include <cmath>

#include "common/components.hpp"
#include "common/sort.hpp"
#include "dense/strip.hpp"

namespace mv {

class ForestFilter {
 public:
  ForestFilter(Index vertices, double last_key, double doubt)
      : last_key_(last_key),
        doubt_(doubt),
        order_(vertices),
        place_(vertices),
        gaps_(vertices),
        limits_(vertices) {
    prune(0);
  }

  Index vertices() const { return static_cast<Index>(order_.size()); }
  KeyedEdges edges;

  void take(const Strip& strip) {
    dispatch([&](auto isa) {
      Pulse pulse;
      for (Index u = strip.first; u < strip.end; ++u) {
        const double* keys = strip.row(u);
        find_limits(u);
        for (Index k = 0; k < u; k += 64)
          for (Word kept = keys_at_most<1>(isa, keys + k, u - k, &limits_[k]); kept; kept &= kept - 1)
            edges.push_back({keys[k + lowest_bit(kept)], u, k + lowest_bit(kept)});
        if (edges.size() > pruned_size_ + kNewEdgesPerVertex * order_.size()) prune(doubt_);
        pulse.tick(order_.size());
      }
    });
  }

  // Kruskal's algorithm, which lags by `doubt`. It also lines the vertices up so that each cluster of single
  // linkage is a run: the latest edge on the forest's path between two vertices is the widest gap between
  // them.
  MV_NOINLINE void prune(double doubt) {
    sort_by_value(edges);
    const Index size = vertices();
    Components joined(size), surely_joined(size);
    Buffer<Index> next(size, kNone), last(size);
    Buffer<double> gap_after(size, last_key_ + doubt_);
    std::iota(last.begin(), last.end(), 0);
    std::size_t kept = 0, sure = 0;
    Pulse pulse;
    for (const KeyedEdge edge : edges) {
      pulse.tick();
      for (; sure < kept && edges[sure].value + doubt <= edge.value; ++sure)
        surely_joined.join(edges[sure].u, edges[sure].v);
      if (surely_joined.root(edge.u) == surely_joined.root(edge.v)) continue;
      edges[kept++] = edge;
      const Index left = joined.root(edge.u), right = joined.root(edge.v);
      if (!joined.join(left, right)) continue;
      next[last[left]] = right;
      gap_after[last[left]] = std::nextafter(edge.value + doubt_, -kInfinity);
      last[left] = last[right];
    }
    edges.resize(pruned_size_ = kept);
    Index place = 0;
    for (Index root = 0; root < size; ++root)
      for (Index v = joined.root(root) == root ? root : kNone; v != kNone; v = next[v], ++place)
        order_[place] = v, place_[v] = place, gaps_[place] = gap_after[v];
  }

 private:
  // Pruning costs a few steps for each vertex, which this many new edges repay.
  static constexpr std::size_t kNewEdgesPerVertex = 2;

  // For each vertex, the largest key with which its edge to u is kept.
  void find_limits(Index u) {
    const Index* order = order_.data();
    const double* gaps = gaps_.data();
    double *limits = limits_.data(), widest = -kInfinity;
    for (std::size_t i = place_[u] + 1, size = order_.size(); i < size; ++i)
      limits[order[i]] = widest = std::max(widest, gaps[i - 1]);
    widest = -kInfinity;
    for (std::size_t i = place_[u]; i-- > 0;) limits[order[i]] = widest = std::max(widest, gaps[i]);
  }

  double last_key_, doubt_;
  Buffer<Index> order_, place_;
  Buffer<double> gaps_, limits_;
  std::size_t pruned_size_ = 0;
};

}  // namespace mv
