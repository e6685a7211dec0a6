// The gradient of a flag complex. No simplex is stored until it is critical or a chain reaches it.
#pragma once

#include "common/tuples.hpp"
#include "common/vertices.hpp"
#include "engine/reduce/reduction.hpp"
#include "engine/rips/scan.hpp"

namespace mv {

// A vertex is its own number, and an edge its rank. A larger simplex is numbered on demand by the
// rank of its latest edge and its other vertices. Simplices are oriented by ascending vertices.
class FlagGradient : public Gradient {
 public:
  // `positions` gives each vertex's place in `vertices`; `births` is by that place, or null for zeros.
  FlagGradient(Vertices vertices, std::vector<Index> positions, const double* births, Edges edges,
               Shape shape, const Field& field, Scan method, std::size_t threads);

  Match match(int q, Cell cell) {
    if (q == 0) return {Match::Critical, age_[cell]};
    if (q == 1) return {(rules_[cell] & 3) == kCritical ? Match::Critical : Match::Up, rules_[cell] >> 2};
    // Critical simplices were numbered first.
    if (cell < critical[q].size()) return {Match::Critical, static_cast<Index>(cell)};
    const Index* link = simplices_[q][cell] + 1;
    return {std::count(link, link + q - 1, toggled(q, cell)) ? Match::Down : Match::Up, 0};
  }

  template <class Visit>
  void faces(int q, Cell cell, Visit visit) {
    if (q == 1) {
      visit(edges_[cell].v, 1);
      return visit(edges_[cell].u, minus_one_);
    }
    if (q == 2) return triangle_faces(simplices_[q][cell][0], simplices_[q][cell][1], visit);
    unpack(q, cell, corners_.data());
    faces_of_corners(q, latest_edge(q, cell), visit);
  }

  template <class Visit>
  void partner_faces(int q, Cell cell, Visit visit) {
    if (q == 1) return triangle_faces(static_cast<Index>(cell), toggled(q, cell), visit);
    unpack_partner(q, cell);
    faces_of_corners(q + 1, latest_edge(q, cell), visit);
  }

  Cell partner(int q, Cell cell) {
    unpack_partner(q, cell);
    return pack(q + 1, corners_.data(), latest_edge(q, cell));
  }

  std::size_t slot(int, Cell cell) const { return cell; }
  std::size_t slots(int q) const {
    return q == 0 ? age_.size() : q == 1 ? edges_.size() : simplices_[q].size();
  }
  Index whereabouts(int q, Cell cell) const { return edges_[latest_edge(q, cell)].u; }
  Index key(int q, Cell cell) const { return q ? latest_edge(q, cell) : 0; }

  bool encode(int q, Cell cell, std::int32_t* row);
  bool decode(int q, const std::int32_t* row, Cell& cell);
  void value_source(int q, Cell cell, std::int32_t* row);

 private:
  Index latest_edge(int q, Cell cell) const {
    return q == 1 ? static_cast<Index>(cell) : simplices_[q][cell][0];
  }
  Index find_latest_edge(int q, const Index* corners) const;
  Index toggled(int q, Cell cell) const;
  void unpack(int q, Cell cell, Index* corners) const;
  void unpack_partner(int q, Cell cell);
  Cell pack(int q, const Index* corners, Index edge);
  void index_edges(std::size_t count);
  void number_critical_simplices(int q, const Buffer<Index>& rows, const Edges& edges);

  // The commonest case of the function below: the triangle of an edge uv and a vertex w.
  template <class Visit>
  void triangle_faces(Index edge, Index w, Visit visit) {
    const Index u = edges_[edge].u, v = edges_[edge].v;
    const Index uw = adjacency_.find(w, u), vw = adjacency_.find(w, v);
    for (const Index side : {uw, vw}) prefetch(&rules_[side]), prefetch(&edges_[side]);
    visit(edge, u < w && w < v ? minus_one_ : 1);
    visit(uw, v < w ? minus_one_ : 1);
    visit(vw, w < u ? minus_one_ : 1);
  }

  template <class Visit>
  void faces_of_corners(int q, Index edge, Visit visit) {
    std::copy(corners_.begin() + 1, corners_.begin() + q + 1, face_.begin());
    for (int k = 0; k <= q; ++k) {
      if (k) face_[k - 1] = corners_[k - 1];
      const bool breaks_edge = corners_[k] == edges_[edge].u || corners_[k] == edges_[edge].v;
      visit(pack(q - 1, face_.data(), breaks_edge ? find_latest_edge(q - 1, face_.data()) : edge),
            k % 2 ? minus_one_ : 1);
    }
  }

  Vertices vertices_;
  std::vector<Index> positions_, at_position_, age_;
  struct Ends {
    Index u, v;
  };
  Buffer<Ends> edges_;    // Without their values, which only the critical cells need.
  OwnedEdges adjacency_;  // Of the first `indexed_` edges.
  std::size_t indexed_ = 0;
  Buffer<Rule> rules_;
  Buffer<Index> branches_;
  std::vector<Tuples> simplices_;
  Coeff minus_one_;
  Pulse pulse_;
  std::vector<Index> corners_, face_, tuple_;
};

}  // namespace mv
