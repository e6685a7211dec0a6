// Tells the few edges of a window that must be added in their order from the *quiet* ones.
//
// A mark that is zero stays zero. So a new edge will not be marked if it has an unmarked path already and is
// in no twisted triangle. The ends of the other new edges, and of today's marked ones, are *active*. An edge
// with no active end is quiet: each of its triangles says only that 0 = 0, so it can be inserted at any time.
#pragma once

#include "dense/harvest.hpp"
#include "dense/loops.hpp"

namespace mv {

class Sieve {
 public:
  Sieve(Loops& loops, std::vector<Bands> shares)
      : loops_(loops), graph_(loops.graph), shares_(std::move(shares)), active_(graph_.words()) {
    for (std::size_t k = 0; k < graph_.words(); ++k) active_.set(k, loops.annotations().ends()[k]);
  }

  // Inserts the quiet edges, and returns the others and all those above `safe_key`, in the order of their
  // rows.
  KeyedEdges sift(double safe_key) {
    for_runs([&](Run& run, std::size_t) { find_pathless(run); });
    const bool is_twisted = loops_.background().is_twisted();
    if (is_twisted) find_twisted();
    std::vector<KeyedEdges> picked(shares_.size());
    for_runs([&](Run& run, std::size_t share) {
      for_edges(run, !is_twisted, [&](const KeyedEdge& edge) {
        if (active_.has(edge.u) || active_.has(edge.v) || edge.value > safe_key) {
          picked[share].push_back(edge);
          if (is_twisted) graph_.erase(edge.u, edge.v);
        } else if (!is_twisted) {
          graph_.insert(edge.u, edge.v);
        }
      });
    });
    KeyedEdges all;
    for (const KeyedEdges& edges : picked) all.append(edges);
    for (const Bands& share : shares_)
      for (const Run& run : share) loops_.count_edges(static_cast<std::size_t>(run.last - run.first));
    return all;
  }

 private:
  bool are_active(const KeyedEdge& edge) const { return active_.has(edge.u) && active_.has(edge.v); }
  void activate(const KeyedEdge& edge) { active_.set(edge.u), active_.set(edge.v); }

  // It also drops the edges that came with the last window, which overlaps this one.
  void find_pathless(Run& run) {
    KeyedEdge* kept = run.first;
    for_edges(run, true, [&](const KeyedEdge& edge) {
      if (graph_.has(edge.u, edge.v)) return;
      if (!are_active(edge) && loops_.unmarked_path(edge.u, edge.v) == kNone) activate(edge);
      if (kept++ != &edge) kept[-1] = edge;
    });
    run.last = kept;
  }

  // Inserts all the edges, to see their triangles.
  void find_twisted() {
    Background& background = loops_.background();
    for_runs([&](Run& run, std::size_t) {
      for_edges(run, true, [&](const KeyedEdge& edge) {
        graph_.insert(edge.u, edge.v), background.note_edge(edge.u, edge.v);
      });
    });
    for_runs([&](Run& run, std::size_t) {
      for_edges(run, false, [&](const KeyedEdge& edge) {
        if (!are_active(edge) && !background.for_twisted(graph_, edge.u, edge.v, [](Index) { return false; }))
          activate(edge);
      });
    });
  }

  // Calls visit(run, share), on all threads. The last rows are the longest, and go first.
  template <class Visit>
  void for_runs(Visit visit) {
    loops_.crew.each(shares_.size(), [&](std::size_t i) {
      const std::size_t share = shares_.size() - 1 - i;
      dispatch([&](auto) {
        for (Run& run : shares_[share]) visit(run, share);
      });
    });
  }

  template <class Visit>
  void for_edges(const Run run, bool reads_rows, Visit visit) const {
    for (const KeyedEdge* edge = run.first; edge != run.last; ++edge) {
      if (reads_rows && run.last - edge > kLookAhead) graph_.prefetch_edge(edge[kLookAhead]);
      visit(*edge);
    }
  }

  Loops& loops_;
  BitGraph& graph_;
  std::vector<Bands> shares_;
  SharedBits active_;
};

}  // namespace mv
