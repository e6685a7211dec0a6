// The sliced Wasserstein distance (Carrière, Cuturi and Oudot), a direction at a time for a whole block.
#pragma once

#include <limits>

#include "distances/distances.hpp"

namespace mv::distances {

// Keeps a place on a line so near that the gap to any other is finite.
inline double in_range(double place) {
  constexpr double kFarthest = std::numeric_limits<double>::max() / 2;
  place = place > -kFarthest ? place : -kFarthest;
  return place < kFarthest ? place : kFarthest;
}

// Each gives the block the sums, over the directions (cosine, sine), of the distances between the
// projections of the finite bars. A sum does not depend on the other diagrams of the block.
void sum_by_merges(Block& block, const double* directions, std::size_t count);
void sum_by_sweeps(Block& block, const double* directions, std::size_t count);

inline void sliced(Block& block, const double* directions, std::size_t count, bool sweeps) {
  (sweeps ? sum_by_sweeps : sum_by_merges)(block, directions, count);
  block.for_entries(false, [&](std::size_t i, std::size_t j, double& value) {
    value /= static_cast<double>(count);
    if (!for_endless_gaps(block.rows[i], block.columns[j], [&](double gap) { value += gap; }))
      value = kInfinity;
  });
}

}  // namespace mv::distances
