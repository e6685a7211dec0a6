// The periodic cell of a cloud, and the numbers of its copies.
//
// A point's *heights* are its coordinates along the unit normals of the cell's faces. The cell is a box in
// those, and moving by one of its vectors changes one height, by that side. In a rectangular cell, and in
// open space, they are the coordinates themselves.
#pragma once

#include "delaunay/geometry/reach.hpp"

namespace mv {

// As the caller holds it: a row for each axis in both tables.
struct PeriodTable {
  const double* vectors;  // Zero on an open axis. Points stay exact when moved by 4 * reach of each.
  const double* normals;
  int reach;  // A point's neighbours are at most this many cells away.
};
constexpr int kMostReach = 4;

template <int D>
class Period {
 public:
  using Shifts = std::array<int, D>;

  explicit Period(const PeriodTable& table) : reach(table.reach) {
    Index stride = 1;
    for (int k = 0; k < D; ++k) {
      std::copy_n(table.vectors + k * D, D, vectors[k].begin());
      std::copy_n(table.normals + k * D, D, normals_[k].begin());
      sides[k] = dot(vectors[k], normals_[k]);
      for (int j = 0; j < D; ++j) is_skew |= normals_[k][j] != (j == k);
      // Twice the reach takes in the neighbours of any neighbour.
      most_[k] = sides[k] > 0 ? 2 * reach : 0, strides[k] = stride;
      central += stride * static_cast<Index>(most_[k]), stride *= static_cast<Index>(2 * most_[k] + 1);
    }
    copies = stride;
  }

  bool is_periodic() const { return copies > 1; }

  // Whether a coordinate is the height of an open axis, exactly.
  bool is_along(int j) const {
    bool any = false, moves = false;
    for (int k = 0; k < D; ++k) any |= std::abs(normals_[k][j]) == 1, moves |= vectors[k][j] != 0;
    return any && !moves;
  }

  // A copy's number has a digit for each axis, so moving it by a vector adds that axis's stride.
  Shifts shifts(Index copy) const {
    Shifts found;
    for (int k = D; k-- > 0; copy %= strides[k]) found[k] = static_cast<int>(copy / strides[k]) - most_[k];
    return found;
  }

  Index copy(const Shifts& by) const {
    Index found = central;
    for (int k = 0; k < D; ++k) found += static_cast<Index>(by[k]) * strides[k];
    return found;
  }

  Site<D> moved(Site<D> site, const Shifts& by, int sign = 1) const {
    for (int k = 0; k < D; ++k)
      for (int j = 0; j < D; ++j) site.x[j] += sign * by[k] * vectors[k][j];
    return site;
  }

  MV_INLINE Vector<D> heights(const double* x) const {
    Vector<D> point, found;
    std::copy_n(x, D, point.begin());
    if (!is_skew) return point;
    for (int k = 0; k < D; ++k) found[k] = dot(normals_[k], point);
    return found;
  }

  // The least and the greatest heights in a box of coordinates.
  std::array<Vector<D>, 2> heights(const Vector<D>& low, const Vector<D>& high) const {
    if (!is_skew) return {low, high};
    std::array<Vector<D>, 2> found{};
    for (int k = 0; k < D; ++k)
      for (int j = 0; j < D; ++j) {
        const double a = normals_[k][j] * low[j], b = normals_[k][j] * high[j];
        found[0][k] += std::min(a, b), found[1][k] += std::max(a, b);
      }
    return found;
  }

  Vector<D> point_at(const Vector<D>& heights) const {
    if (!is_skew) return heights;
    Vector<D> x{};
    for (int k = 0; k < D; ++k)
      for (int j = 0; j < D; ++j)
        x[j] += heights[k] * (sides[k] > 0 ? vectors[k][j] / sides[k] : normals_[k][j]);
    return x;
  }

  std::array<Vector<D>, D> vectors;
  Vector<D> sides;  // 0 on an open axis.
  std::array<Index, D> strides;
  Index copies = 1, central = 0;
  int reach;
  bool is_skew = false;

 private:
  std::array<Vector<D>, D> normals_;
  Shifts most_;
};

}  // namespace mv
