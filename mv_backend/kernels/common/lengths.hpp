// The Euclidean length, which must have the same bits in every method, in every piece and on every processor.
//
// It is the root of the squared gaps, added in axis order with no fused multiply-add. Rounding is monotone,
// so a bound between boxes that is summed in the same way holds for the rounded squares of their points.
#pragma once

#include <algorithm>
#include <cstddef>

#include "common/compiler.hpp"

namespace mv {

// If the largest coordinate is between these, no square overflows. Otherwise a cloud is scaled by a power of
// two, which changes no bit of a length.
constexpr double kTinyCoordinate = 1e-70, kHugeCoordinate = 1e100;
// A smaller sum of squares may have lost digits to underflow.
constexpr double kLeastSquare = 1e-290;

inline double add_square(double sum, double gap) { return sum + gap * gap; }

// The sum over the axes of the square of gap(axis).
template <class Gap>
double sum_squares(std::size_t dim, Gap&& gap) {
  double sum = dim ? gap(0) * gap(0) : 0;
  for (std::size_t a = 1; a < dim; ++a) sum = add_square(sum, gap(a));
  return sum;
}

// The same for several pairs at once, in vector registers: gap(axis, lane).
template <std::size_t kLanes, class Gap>
void sum_squares(std::size_t dim, double* out, Gap&& gap) {
  double sums[kLanes] = {};
  for (std::size_t a = 0; a < dim; ++a) {
    MV_ACROSS_LANES
    for (std::size_t i = 0; i < kLanes; ++i) sums[i] = add_square(sums[i], gap(a, i));
  }
  std::copy_n(sums, kLanes, out);
}

// From a coordinate to an interval, in a form that compiles without branches.
inline double gap_to(double x, double low, double high) {
  const double raised = x > low ? x : low;
  return x - (raised < high ? raised : high);
}

}  // namespace mv
