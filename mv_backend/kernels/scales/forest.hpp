// Kruskal's algorithm, which tells the edges that join components from those that close loops.
#pragma once

#include <stdexcept>

#include "common/components.hpp"
#include "common/sort.hpp"
#include "scales/space.hpp"

namespace mv::scales {

// Each member holds pairs of points, and edges are in their order. A component is named by the point of
// its first row.
struct Forest {
  Buffer<Index> merges, births;
  Buffer<Index> merged;  // For each merge, the component that ends and the one that goes on.
};

// The edges must be in the order of their ends.
inline Forest grow_forest(const Tree& tree, Buffer<Edge> edges) {
  sort_by_value(edges);
  if (!edges.empty() && edges[0].value < kLeastSquare)
    throw std::invalid_argument(
        "two points are too close, for the size of the cloud, to square their distance");
  Components components(tree.size);
  Forest forest;
  Pulse pulse;
  for (const Edge& edge : edges) {
    pulse.tick();
    Index elder = components.root(edge.u), younger = components.root(edge.v);
    (elder == younger ? forest.births : forest.merges).append({edge.u, edge.v});
    if (elder == younger) continue;
    if (tree.rows[younger] < tree.rows[elder]) std::swap(elder, younger);
    components.absorb(elder, younger);
    forest.merged.append({younger, elder});
  }
  return forest;
}

}  // namespace mv::scales
