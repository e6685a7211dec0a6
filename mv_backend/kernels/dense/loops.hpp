// H0 and H1 of a flag complex whose edges arrive in order.
//
// The lune of a new edge uv is the common neighbours of u and v. With an empty lune the edge joins two
// components or gives birth to a class. Otherwise each triangle uvw says that uv equals the path through w,
// and a class dies where two such paths differ. As in RedZeD, only paths with a marked edge are looked at.
#pragma once

#include "common/components.hpp"
#include "dense/annotations.hpp"
#include "dense/window.hpp"

namespace mv {

class Loops {
 public:
  // The classes and annotations may grow by `bytes`.
  Loops(Index vertices, const Field& field, double bytes)
      : allowance_(bytes),
        graph_(vertices),
        components_(vertices),
        classes_(field),
        annotations_(vertices, classes_) {}
  Loops(const Loops&) = delete;

  const BitGraph& graph() const { return graph_; }

  bool may_be_marked(Index v) const { return annotations_.may_be_marked(v); }
  const Word* marked_row(Index v) const { return annotations_.marked_row(v); }

  // A vertex whose edges to u and to v are both unmarked, or kNone.
  Index unmarked_path(Index u, Index v) const {
    if (!may_be_marked(u) && !may_be_marked(v)) return graph_.common_neighbour(u, v);
    const Word *a = graph_.row(u), *b = graph_.row(v), *marked_a = marked_row(u), *marked_b = marked_row(v);
    return graph_.find(u, [=](std::size_t k) { return a[k] & b[k] & ~(marked_a[k] | marked_b[k]); });
  }

  // Adds the edges of a survey, once those of its active vertices have been added in their order.
  void add_surveyed(const BitGraph& edges) { graph_.insert_mirrored(edges); }

  // The share of the vertices that may have a marked edge.
  double marked_share() const;

  // Sorts only those edges of the next window that may see a birth or a death, and those above `safe_key`.
  void sift(Window& window, double safe_key) const;

  // Adds a window's edges, up to a key, unless it has them already.
  void advance(const Window& window, double last_key);

  // Whether no class lives and no later edge can have an empty lune, so that nothing more will happen.
  bool is_settled();

  KeyedEdges forest;
  KeyedEdges births, deaths;  // By class. While it lives, its death has an infinite key.
  // For each class that lived a while, the older classes that it came to equal.
  struct Relation {
    Index died;
    Term older;
  };
  Buffer<Relation> relations;

 private:
  struct Part {  // One word of a set of vertices.
    std::size_t place;
    Word bits;
  };

  void add(const KeyedEdge& edge);
  void add_with_empty_lune(const KeyedEdge& edge);
  Combination compare_paths(const KeyedEdge& edge);
  void strike_neighbours(Index w);
  void kill(const Terms& relation, const KeyedEdge& edge);

  Allowance allowance_;
  BitGraph graph_;
  Components components_;
  Classes classes_;
  Annotations annotations_;
  Buffer<Part> pending_;  // The lune's vertices whose paths have a marked edge and are not yet compared.
  Index unreached_ = 0;   // All earlier vertices are at most two edges apart.
  std::size_t edges_since_tidy_ = 0;
};

}  // namespace mv
