// The edges of a flag complex, in the order in which they enter.
#pragma once

#include "common/sort.hpp"
#include "common/sparse.hpp"

namespace mv {

struct Edge {
  double value;
  Index u, v;  // u < v
};
using Edges = Buffer<Edge>;

// By value. Equal edges keep their order, with any number of threads.
void sort_edges(Edges& edges, std::size_t threads);

// An edge's rank is its place in the sorted list; ranks break ties, and are all that the matching reads.
struct Neighbour {
  Index vertex;
  std::int32_t rank;
};

// For each vertex its edges, by rank.
class Adjacency {
 public:
  Adjacency() = default;

  template <class Ends>
  Adjacency(const Ends* edges, std::size_t count, std::size_t vertices) : starts_(vertices + 2, 0) {
    Pulse pulse;
    for (std::size_t e = 0; e < count; ++e)
      ++starts_[edges[e].u + 2], ++starts_[edges[e].v + 2], pulse.tick();
    for (std::size_t v = 2; v < starts_.size(); ++v) starts_[v] += starts_[v - 1];
    entries_.resize(starts_.back());
    Index* const next = starts_.data() + 1;
    Neighbour* const entries = entries_.data();
    for (std::size_t e = 0; e < count; ++e) {
      const Ends& ahead = edges[std::min(e + kPrefetchDistance, count - 1)];
      prefetch(entries + next[ahead.u]), prefetch(entries + next[ahead.v]);
      entries[next[edges[e].u]++] = {edges[e].v, static_cast<std::int32_t>(e)};
      entries[next[edges[e].v]++] = {edges[e].u, static_cast<std::int32_t>(e)};
      pulse.tick();
    }
    starts_.pop_back();
  }

  std::size_t size() const { return starts_.size() - 1; }
  Span<Neighbour> operator[](Index v) const {
    return {entries_.data() + starts_[v], entries_.data() + starts_[v + 1]};
  }

 protected:
  static constexpr std::size_t kPrefetchDistance = 16;  // Edges; enough to hide a miss of the cache.

  Buffer<Index> starts_ = Buffer<Index>(1, 0);
  Buffer<Neighbour> entries_;
};

// Each edge at its end of lower degree only, so that no list is long even where a vertex is a hub.
class OwnedEdges : public Adjacency {
 public:
  OwnedEdges() = default;

  explicit OwnedEdges(const Adjacency& all) : degrees_(all.size()) {
    std::size_t ends = 0;
    for (Index v = 0; v < all.size(); ++v) ends += degrees_[v] = static_cast<Index>(all[v].size());
    entries_.resize(ends / 2 + 1);
    Pulse pulse;
    Index count = 0;
    for (Index u = 0; u < all.size(); ++u) {
      for (const Neighbour n : all[u]) {
        entries_[count] = n;
        count += owns(u, n.vertex);
      }
      starts_.push_back(count);
      pulse.tick(1 + all[u].size());
    }
  }

  // The rank of an edge, or kNone. The search is linear, but flows mostly ask for early edges, which
  // are at the front of the list.
  Index find(Index u, Index v) const {
    const Index owner = owns(u, v) ? u : v, other = u ^ v ^ owner;
    for (const Neighbour& n : (*this)[owner])
      if (n.vertex == other) return static_cast<Index>(n.rank);
    return kNone;
  }

 private:
  bool owns(Index u, Index v) const { return (Word{degrees_[u]} << 32 | u) < (Word{degrees_[v]} << 32 | v); }

  Buffer<Index> degrees_;
};

}  // namespace mv
