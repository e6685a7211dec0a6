// Prim's algorithm, for a graph so small that all its keys are at hand.
#pragma once

#include "common/sort.hpp"

namespace mv {

// Fills `forest` with a minimum spanning forest of the edges up to `last`, in order. An Edge is its value and
// its two ends, the greater first, and key(u, v) is for u > v. Returns false if an edge has a rival within
// `doubt`, so that keys which are only that exact do not settle the forest.
template <class Edge, class Key>
bool find_forest(Index size, double last, double doubt, Key key, Buffer<Edge>& forest) {
  // For each vertex that is not reached yet, its two least keys to those that are.
  struct Waiting {
    double least, next;
    Index vertex, from;
  };
  Buffer<Waiting> waiting(size);
  for (Index v = 0; v < size; ++v) waiting[v] = {kInfinity, kInfinity, v, v};
  forest.clear();
  for (Waiting *end = waiting.end(), *nearest = waiting.begin(); end != waiting.begin();) {
    const Waiting reached = *nearest;
    const Index u = reached.vertex;
    if (reached.least <= last && reached.least < kInfinity)
      forest.push_back({reached.least, std::max(u, reached.from), std::min(u, reached.from)});
    // The others stay in order, so that those below u, which lie in its row, come first.
    Waiting* const above = nearest;
    end = std::copy(nearest + 1, end, nearest);
    double least = kInfinity, rival = kInfinity;
    const auto offer = [&](Waiting* other, double value) {
      other->next = std::min(other->next, std::max(value, other->least));
      if (value < other->least) other->least = value, other->from = u;
      if (other->least >= rival) return;
      rival = std::max(other->least, least);
      if (other->least < least) least = other->least, nearest = other;
    };
    nearest = waiting.begin();
    for (Waiting* other = waiting.begin(); other != above; ++other) offer(other, key(u, other->vertex));
    for (Waiting* other = above; other != end; ++other) offer(other, key(other->vertex, u));
    if (doubt > 0 && least <= last && std::min(rival, nearest->next) - least <= doubt) return false;
  }
  sort_by_value(forest);
  return true;
}

}  // namespace mv
