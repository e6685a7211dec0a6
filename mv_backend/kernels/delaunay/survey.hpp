// Finds the neighbours of some points of a large cloud, without triangulating the rest.
#pragma once

#include <memory>
#include <optional>

#include "delaunay/geometry/period.hpp"
#include "delaunay/mesh/curve.hpp"

namespace mv {

// Pairs of rows: a vertex and a neighbour. A vertex that comes first in any pair has all its neighbours
// listed.
using Spokes = Buffer<std::int32_t>;

class Surveyor {
 public:
  static std::unique_ptr<Surveyor> of(const Table& table, int axes, const PeriodTable& period);
  virtual ~Surveyor() = default;

  // The spokes of these rows.
  virtual Spokes stars(const std::int32_t* members, std::size_t count) const = 0;

  // The spokes of each vertex that an edge through a wall joins to an earlier part, and perhaps of other
  // vertices with such an edge. The wall is a flat box of heights. There is no result if it takes over `most`
  // points.
  virtual std::optional<Spokes> seam(const double* low, const double* high, const std::int32_t* parts,
                                     std::size_t most) const = 0;

  std::size_t rows = 0;
  int axes = 0, rank = 0;  // The rank is the dimension that the points span.
};

}  // namespace mv
