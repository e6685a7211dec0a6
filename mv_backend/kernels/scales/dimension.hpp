// Estimates the intrinsic dimension of a cloud at the scale of its spacing.
#pragma once

#include <array>
#include <cmath>

#include "common/buffer.hpp"
#include "common/lengths.hpp"

namespace mv::scales {

// The maximum-likelihood estimate of Levina and Bickel, from the nearest neighbours of about `probes` points.
// It is 0 if no point has enough neighbours, and infinite if they are all equally far.
inline double local_dimension(const double* points, std::size_t count, std::size_t dim, std::size_t probes) {
  // Enough to see past the first ring of a lattice in space.
  constexpr std::size_t kNeighbours = 10;
  double logarithms = 0, terms = 0;
  for (std::size_t p = 0; p < count; p += 1 + count / probes) {
    std::array<double, kNeighbours> nearest;
    nearest.fill(kInfinity);
    for (std::size_t q = 0; q < count; ++q) {
      double square =
          sum_squares(dim, [&](std::size_t a) { return points[p * dim + a] - points[q * dim + a]; });
      if (square >= nearest.back() || square == 0) continue;
      for (double& held : nearest)
        if (square < held) std::swap(square, held);
    }
    if (nearest.back() == kInfinity) continue;
    for (const double square : nearest) logarithms += (std::log(nearest.back()) - std::log(square)) / 2;
    terms += kNeighbours - 1;
  }
  return terms == 0 ? 0 : logarithms > 0 ? terms / logarithms : kInfinity;
}

}  // namespace mv::scales
