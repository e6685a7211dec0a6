// H0 and H1 of a flag complex whose edges arrive in order.
//
// The lune of a new edge uv is the common neighbours of u and v. With an empty lune the edge joins two
// components or gives birth to a class. Otherwise each triangle uvw says that uv equals the path through w,
// and a class dies where two such paths differ. As in RedZeD, only paths with a marked edge are looked at,
// and those of twisted triangles.
#pragma once

#include "dense/annotations.hpp"
#include "dense/window.hpp"

namespace mv {

class Loops {
 public:
  // The classes and annotations may grow by `bytes`.
  Loops(Index vertices, const Field& field, double bytes, std::size_t threads)
      : crew(threads),
        graph(vertices, crew),
        allowance_(bytes),
        components_(vertices),
        classes_(field),
        annotations_(vertices, classes_, crew),
        twisted_(graph.words(), 0) {}
  Loops(const Loops&) = delete;

  Crew crew;
  // The edges so far. One that `sieve.hpp` calls quiet is simply inserted here.
  BitGraph graph;

  const Annotations& annotations() const { return annotations_; }
  Background& background() { return annotations_.background; }
  std::size_t living() const { return classes_.living(); }

  // A vertex whose edges to u and to v are both unmarked, or kNone.
  Index unmarked_path(Index u, Index v) const {
    if (!annotations_.may_be_marked(u) && !annotations_.may_be_marked(v)) return graph.common_neighbour(u, v);
    return unmarked_path(u, v, [](std::size_t) { return Word{0}; });
  }

  // Adds a window's edges, up to a key.
  void advance(const Window& window, double last_key);

  // Counts quiet edges, whose cost pays for clearing the marks that have become zero.
  void count_edges(std::size_t count) { edges_since_tidy_ += count; }

  // Fits the background, which must have its clusters, and returns whether that halves the marks.
  bool fit_background(const double* apart);

  // Whether no class lives and no later edge can have an empty lune, so that nothing more will happen.
  bool is_settled();

  KeyedEdges forest;
  KeyedEdges births, deaths;  // By class. While it lives, its death has an infinite key.
  // For each class that lived a while, the older ones that it equals once its last edge is in.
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

  template <class Barred>
  Index unmarked_path(Index u, Index v, Barred barred) const {
    const Word *a = graph.row(u), *b = graph.row(v);
    const Word *marked_a = annotations_.marked().row(u), *marked_b = annotations_.marked().row(v);
    return graph.find(u, v, [=](std::size_t k) {
      const Word both = a[k] & b[k];
      return both ? both & ~(marked_a[k] | marked_b[k] | barred(k)) : 0;
    });
  }

  void add(const KeyedEdge& edge);
  void list_pending(Index u, Index v);
  void add_with_empty_lune(const KeyedEdge& edge);
  Combination compare_paths(const KeyedEdge& edge);
  void strike_neighbours(Index w);
  void record_deaths(const KeyedEdge& edge);

  Allowance allowance_;
  Components components_;
  Classes classes_;
  Annotations annotations_;
  Buffer<Part> pending_;  // The lune's vertices whose paths may not be zero and are not yet compared.
  Buffer<Word> twisted_;  // Those of its twisted triangles, while an edge is added.
  Buffer<Index> killed_;  // The classes that it has killed.
  bool has_twisted_ = false;
  Index unreached_ = 0;  // All earlier vertices are at most two edges apart.
  std::size_t edges_since_tidy_ = 0;
};

}  // namespace mv
