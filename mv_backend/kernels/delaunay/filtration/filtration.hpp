// The alpha complex on some members of a cloud, with the gradient that its spheres give.
#pragma once

#include "common/matched.hpp"
#include "delaunay/geometry/period.hpp"
#include "delaunay/mesh/curve.hpp"

namespace mv {

struct Job {
  Table table;  // The members, and then at least all their neighbours.
  int axes;
  PeriodTable period;
  const double* homes;  // The points before the piece moved them around the cell.
  std::size_t labels;   // The size of the whole cloud.
  std::size_t members;
  // If not null, a member counts only if edges among the members join it to one of these. The others are
  // hidden by points that the table lacks.
  const bool* anchors;
  int scale;     // Values are multiplied by 2^scale.
  double bound;  // The largest value.
  int top;       // No values are needed above this dimension.
  bool matched;  // If not, every simplex is critical.
};

// The simplices of one dimension, as common/matched.hpp describes them.
struct Layer {
  Buffer<Index> starts, faces, partners, critical;
  Buffer<double> values;
};

struct Filtration {
  Buffer<Index> rows;  // Of the vertices, in the table.
  std::vector<Layer> layers;
  Buffer<Index> sources, addends;
};

Filtration filtration_of(const Job& job);

}  // namespace mv
