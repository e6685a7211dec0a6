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

  // ends(edge, list) calls list(from, to) for each end that should hold the edge.
  template <class Ends>
  Adjacency(Span<Edge> edges, std::size_t vertices, Ends ends) : starts_(vertices + 2, 0) {
    Pulse pulse;
    for (const Edge& edge : edges) ends(edge, [&](Index from, Index) { ++starts_[from + 2]; });
    for (std::size_t v = 2; v < starts_.size(); ++v) starts_[v] += starts_[v - 1];
    entries_.resize(starts_.back());
    std::int32_t rank = 0;
    for (const Edge& edge : edges) {
      ends(edge, [&](Index from, Index to) { entries_[starts_[from + 1]++] = {to, rank}; });
      ++rank;
      pulse.tick();
    }
    starts_.pop_back();
  }

  std::size_t size() const { return starts_.size() - 1; }
  Index degree(Index v) const { return starts_[v + 1] - starts_[v]; }
  Span<Neighbour> operator[](Index v) const { return {entries_.data() + starts_[v], entries_.data() + starts_[v + 1]}; }

  // The rank of an edge that both ends hold, or kNone. Flows run along early edges, which come first.
  Index find(Index u, Index v) const {
    if (degree(v) < degree(u)) std::swap(u, v);
    for (const Neighbour& n : (*this)[u])
      if (n.vertex == v) return static_cast<Index>(n.rank);
    return kNone;
  }

 private:
  Buffer<Index> starts_ = Buffer<Index>(1, 0);
  Buffer<Neighbour> entries_;
};

}  // namespace mv
