// Names the simplices of a periodic complex, which their points alone do not tell apart.
//
// The corner with the least label is named by that label; of its copies, the one with the least number. Any
// other is named by its label if it is the *usual* copy of its point, within half a cell of that corner on
// each axis. If not, the size of the whole cloud is added, times a number that tells which copy it is.
// complexes/alpha/names.py reads such names.
#pragma once

#include <stdexcept>

#include "delaunay/filtration/faces.hpp"

namespace mv {

template <int D>
class Names {
 public:
  // `rows` are those of the table, by number in the piece.
  Names(const Job& job, const Period<D>& period, const Buffer<Site<D>>& sites, const Buffer<Code>& codes,
        const Buffer<Index>& rows)
      : job_(job), period_(period), sites_(sites), codes_(codes), rows_(rows) {
    for (const double side : period.sides)
      if (side > 0) surely_usual_ = std::min(surely_usual_, 0.24 * side * side);
  }

  // In ascending order. The vertices are in the order of their codes.
  template <std::size_t N>
  std::array<Index, N> of(std::array<Index, N> vertices) const {
    const Index first = *std::min_element(vertices.begin(), vertices.end(),
                                          [&](Index a, Index b) { return label(a) < label(b); });
    for (Index& v : vertices) v = label(v) + (is_short(first, v) ? 0 : addend(first, v));
    std::sort(vertices.begin(), vertices.end());
    return vertices;
  }

  // What an edge adds to the label of its second end.
  Index addend(const std::array<Index, 2>& edge) const {
    if (is_short(edge[0], edge[1])) return 0;
    const bool is_turned = label(edge[1]) < label(edge[0]);
    return addend(edge[is_turned], edge[!is_turned]);
  }

 private:
  // Not quite a half, where the points of a crystal would tie.
  static constexpr double kHalf = 0.5001234567;

  Index row(Index vertex) const { return rows_[number_of(codes_[vertex])]; }
  Index label(Index vertex) const { return job_.table.label(row(vertex)); }

  static Vector<D> gap(const double* from, const double* to) {
    Vector<D> found;
    for (int k = 0; k < D; ++k) found[k] = to[k] - from[k];
    return found;
  }

  bool is_short(Index a, Index b) const {
    const Vector<D> between = gap(sites_[a].x, sites_[b].x);
    return dot(between, between) < surely_usual_;
  }

  // The usual copy is found from the homes, so that all pieces round alike.
  Index addend(Index first, Index other) const {
    const auto home = [&](Index vertex) { return job_.homes + std::size_t{row(vertex)} * D; };
    const Vector<D> actual = period_.heights(gap(sites_[first].x, sites_[other].x).data());
    const Vector<D> given = period_.heights(gap(home(first), home(other)).data());
    double number = 0;
    for (int k = D; k-- > 0;) {
      const double side = period_.sides[k];
      if (side == 0) continue;
      const double shift = std::round((actual[k] - given[k]) / side) + std::floor(given[k] / side + kHalf);
      number = number * (2 * period_.reach + 1) + (shift < 0 ? -2 * shift - 1 : 2 * shift);
    }
    if ((number + 1) * static_cast<double>(job_.labels) > std::numeric_limits<std::int32_t>::max())
      throw std::invalid_argument(
          "an edge spans half the periodic cell, and with so many points such edges cannot be told apart; "
          "give a max_alpha_square that leaves them out");
    return static_cast<Index>(number) * static_cast<Index>(job_.labels);
  }

  const Job& job_;
  const Period<D>& period_;
  const Buffer<Site<D>>& sites_;
  const Buffer<Code>& codes_;
  const Buffer<Index>& rows_;
  double surely_usual_ = kInfinity;  // A squared length.
};

}  // namespace mv
