// The edges of a flag complex, in the order in which they enter.
#pragma once

#include "engine/support/sort.hpp"
#include "engine/support/sparse.hpp"

namespace mv {

struct Edge {
  double value;
  Index u, v;  // u < v
};
using Edges = Buffer<Edge>;

// An edge's rank is its place in the sorted list; ranks break ties, and are all that the matching reads.
struct Neighbour {
  Index vertex;
  std::int32_t rank;
};

// For each vertex some of its edges, by rank.
class Adjacency {
 public:
  Adjacency() = default;

  // Both ends hold each edge.
  Adjacency(Span<Edge> edges, std::size_t vertices) : starts_(vertices + 2, 0) {
    Pulse pulse;
    for (const Edge& edge : edges) ++starts_[edge.u + 2], ++starts_[edge.v + 2], pulse.tick();
    for (std::size_t v = 2; v < starts_.size(); ++v) starts_[v] += starts_[v - 1];
    entries_.resize(starts_.back());
    Index* const next = starts_.data() + 1;
    Neighbour* const entries = entries_.data();
    for (std::size_t e = 0; e < edges.size(); ++e) {
      const Edge& ahead = edges[std::min(e + 16, edges.size() - 1)];
      prefetch(entries + next[ahead.u]), prefetch(entries + next[ahead.v]);
      entries[next[edges[e].u]++] = {edges[e].v, static_cast<std::int32_t>(e)};
      entries[next[edges[e].v]++] = {edges[e].u, static_cast<std::int32_t>(e)};
      pulse.tick();
    }
    starts_.pop_back();
  }

  // Each edge at its end of lower degree only.
  Adjacency one_sided() const {
    Adjacency result;
    result.entries_.resize(entries_.size() / 2 + 1);
    Pulse pulse;
    Index count = 0;
    for (Index u = 0; u < size(); ++u) {
      const Word own = Word{degree(u)} << 32 | u;
      for (const Neighbour& n : (*this)[u]) {
        result.entries_[count] = n;
        count += own < (Word{degree(n.vertex)} << 32 | n.vertex);
      }
      result.starts_.push_back(count);
      pulse.tick(1 + degree(u));
    }
    return result;
  }

  std::size_t size() const { return starts_.size() - 1; }
  Index degree(Index v) const { return starts_[v + 1] - starts_[v]; }
  Span<Neighbour> operator[](Index v) const {
    return {entries_.data() + starts_[v], entries_.data() + starts_[v + 1]};
  }

  // The rank of an edge that both ends hold, or kNone. Flows run along early edges, which come first.
  Index find(Index u, Index v) const {
    if (4 * Word{degree(v)} < degree(u)) std::swap(u, v);  // Never search a hub.
    for (const Neighbour& n : (*this)[u])
      if (n.vertex == v) return static_cast<Index>(n.rank);
    return kNone;
  }

 private:
  Buffer<Index> starts_ = Buffer<Index>(1, 0);
  Buffer<Neighbour> entries_;
};

}  // namespace mv
