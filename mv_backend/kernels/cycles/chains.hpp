// Passes over chains of any dimension, and over the graphs that are dual to them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <vector>

#include "common/components.hpp"
#include "common/sparse.hpp"

namespace mv::cycles {

// Adds to `cycle` the multiple of each boundary that leaves it the fewest cells. A move that gains nothing
// is made too, since it may open the way to one that does.
inline void descend(const Columns& boundaries, std::vector<Coeff>& cycle, Field field) {
  Pulse pulse;
  for (std::size_t j = 0; j < boundaries.size(); ++j) {
    const Span<Term> faces = boundaries[j];
    Coeff best = 0;
    int least = 1;
    for (const Term& cancelled : faces) {
      if (!cycle[cancelled.index]) continue;
      const Coeff factor =
          field.negate(field.multiply(cycle[cancelled.index], field.inverse(cancelled.coeff)));
      int change = 0;
      for (const Term& t : faces)
        change += (field.add(cycle[t.index], field.multiply(factor, t.coeff)) != 0) - (cycle[t.index] != 0);
      if (change < least) least = change, best = factor;
    }
    for (const Term& t : faces) cycle[t.index] = field.add(cycle[t.index], field.multiply(best, t.coeff));
    pulse.tick(faces.size() + 1);
  }
}

// Solves signs[2e] * x[ends[2e]] + signs[2e + 1] * x[ends[2e + 1]] = sums[e] along a spanning forest.
inline std::vector<std::int32_t> spread(std::size_t size, std::size_t edges, const std::int32_t* ends,
                                        const std::int32_t* signs, const std::int32_t* sums, Coeff seed,
                                        Field field) {
  constexpr Index kEnd = ~Index{0};
  std::vector<Index> first(size, kEnd), next(2 * edges), pending;
  for (Index side = 0; side < 2 * edges; ++side)
    if (signs[side] && signs[side ^ 1]) next[side] = first[ends[side]], first[ends[side]] = side;
  std::vector<std::int32_t> x(size, -1);
  Pulse pulse;
  for (Index root = static_cast<Index>(size); root-- > 0;) {
    if (x[root] < 0) x[root] = static_cast<std::int32_t>(seed), pending.push_back(root);
    while (!pending.empty()) {
      const Index node = pending.back();
      pending.pop_back();
      for (Index side = first[node]; side != kEnd; side = next[side]) {
        pulse.tick();
        const auto other = static_cast<Index>(ends[side ^ 1]);
        if (x[other] >= 0) continue;
        const Coeff own = field.with_sign(static_cast<Coeff>(x[node]), signs[side] > 0);
        const Coeff rest = field.add(field.from_integer(sums[side / 2]), own);
        x[other] = static_cast<std::int32_t>(field.with_sign(rest, signs[side ^ 1] < 0));
        pending.push_back(other);
      }
    }
  }
  return x;
}

// For each node, the least one in its component.
inline std::vector<std::int32_t> components(std::size_t size, std::size_t edges, const std::int32_t* ends) {
  Components joined(size);
  Pulse pulse;
  for (std::size_t e = 0; e < edges; ++e, pulse.tick())
    joined.join_to_least(static_cast<Index>(ends[2 * e]), static_cast<Index>(ends[2 * e + 1]));
  std::vector<std::int32_t> least(size);
  for (Index v = 0; v < size; ++v) least[v] = static_cast<std::int32_t>(joined.root(v));
  return least;
}

// A dual graph. The faces of top cell k are faces[starts[k]..starts[k + 1]), and the node `tops` is the
// outside.
struct DualGraph {
  const std::int32_t *starts, *faces, *ends;
  const double* values;
  std::size_t tops, entries, edges;
};

// Appends to distinct `nodes` those that they reach, breadth first. Only what is visited is checked, since a
// search is often much smaller than the graph.
inline std::vector<std::int32_t> flood(const DualGraph& graph, std::vector<std::int32_t> nodes,
                                       std::optional<double> above, std::size_t most, std::size_t layers) {
  const auto checked = [](std::int32_t index, std::size_t size) {
    if (index < 0 || static_cast<std::size_t>(index) >= size)
      throw std::invalid_argument("the graph is broken");
    return static_cast<std::size_t>(index);
  };
  std::vector<bool> seen(graph.tops + 1);
  for (const std::int32_t node : nodes) seen[checked(node, seen.size())] = true;
  Pulse pulse;
  for (std::size_t next = 0; layers && next < nodes.size() && nodes.size() < most; --layers)
    for (const std::size_t end = nodes.size(); next < end && nodes.size() < most; ++next, pulse.tick()) {
      const auto node = static_cast<std::size_t>(nodes[next]);
      if (node == graph.tops) continue;
      for (std::int32_t k = graph.starts[node]; k < graph.starts[node + 1]; ++k) {
        const std::size_t face = checked(graph.faces[checked(k, graph.entries)], graph.edges);
        if (above && graph.values[face] <= *above) continue;
        const std::int32_t other = graph.ends[2 * face] ^ graph.ends[2 * face + 1] ^ nodes[next];
        if (seen[checked(other, seen.size())]) continue;
        seen[static_cast<std::size_t>(other)] = true;
        nodes.push_back(other);
      }
    }
  return nodes;
}

}  // namespace mv::cycles
