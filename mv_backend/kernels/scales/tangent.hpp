// A lower bound on the diameters of triangles that sees what boxes cannot.
//
// A box overstates by its own width how near a slanted sheet comes. And on a round shape each side of a
// triangle can be shortened alone, but not all at once. A sum of squared sides is convex, so it is at least
// its tangent at the boxes' centres, which is minimised one vertex at a time. That errs only to second order.
#pragma once

#include <array>

#include "scales/meter.hpp"
#include "scales/space.hpp"

namespace mv::scales {

using Corners = std::array<Index, 3>;  // Three nodes. Side k is opposite node k.
using Sides = std::array<double, 3>;

constexpr int next(int k) { return k == 2 ? 0 : k + 1; }
constexpr int previous(int k) { return k == 0 ? 2 : k - 1; }

template <class Space>
class Tangent {
 public:
  Tangent(const Space& space, Meter& meter)
      : space_(space), meter_(meter), centres_(3 * space.dim()), slopes_(3 * space.dim()) {}

  // Whether all edges between two nodes are sure to have squares above `bound`.
  bool exceeds(Index a, Index b, double bound) {
    return exceeds({a, b, b}, {0, 0, space_.span(a, b)}, bound);
  }

  // The same for the diameters of triangles, whose sides have squares of at most `spans`.
  bool exceeds(const Corners& nodes, const Sides& spans, double bound) {
    meter_.count(6);
    for (int k = 0; k < 3; ++k)
      for (std::size_t a = 0; a < space_.dim(); ++a)
        centre(k)[a] = (space_.low(nodes[k])[a] + space_.high(nodes[k])[a]) / 2;
    const double margin = space_.tolerance() * std::max({spans[0], spans[1], spans[2]});
    Sides excesses{}, all{}, longest{};
    for (int k = 0; k < 3; ++k) {
      for (std::size_t a = 0; a < space_.dim(); ++a) excesses[k] += side(k, a) * side(k, a);
      excesses[k] -= bound + margin;
      all[k] = spans[k] > bound;  // A side that is always short would only lower the mean.
    }
    longest[std::max_element(excesses.begin(), excesses.end()) - excesses.begin()] = 1;
    return sum_exceeds(nodes, excesses, longest) ||
           (all[0] + all[1] + all[2] > 1 && sum_exceeds(nodes, excesses, all));
  }

 private:
  // Whether a weighted sum of what the sides exceed the bound by is always positive. The excesses are at the
  // centres.
  bool sum_exceeds(const Corners& nodes, const Sides& excesses, const Sides& weights) {
    const std::size_t dim = space_.dim();
    double excess = weights[0] * excesses[0] + weights[1] * excesses[1] + weights[2] * excesses[2];
    if (excess <= 0) return false;
    for (int k = 0; k < 3; ++k)
      for (std::size_t a = 0; a < dim; ++a)
        slope(k)[a] = 2 * (weights[previous(k)] * side(previous(k), a) - weights[next(k)] * side(next(k), a));

    // A few points are nearly always enough to show that the bound fails.
    double rises[3];
    for (int k = 0; k < 3; ++k) excess += rises[k] = sampled_rise(space_[nodes[k]], k);
    for (int k = 0; k < 3 && excess > 0; ++k)
      if (weights[next(k)] + weights[previous(k)] > 0) excess += least_rise(space_[nodes[k]], k) - rises[k];
    return excess > 0;
  }

  double* centre(int k) { return centres_.data() + static_cast<std::size_t>(k) * space_.dim(); }
  double* slope(int k) { return slopes_.data() + static_cast<std::size_t>(k) * space_.dim(); }
  double side(int k, std::size_t a) { return centre(next(k))[a] - centre(previous(k))[a]; }

  // How much the tangent rises when vertex k moves from its centre to a point.
  double rise(Index p, int k) {
    double sum = 0;
    for (std::size_t a = 0; a < space_.dim(); ++a) sum += slope(k)[a] * (space_.point(p)[a] - centre(k)[a]);
    return sum;
  }

  double sampled_rise(const Node& node, int k) {
    meter_.count(2);
    const Index third = node.size() / 3;
    return std::min({rise(node.first, k), rise(node.first + third, k), rise(node.end - 1 - third, k),
                     rise(node.end - 1, k)});
  }

  double least_rise(const Node& node, int k) {
    meter_.count(2 + node.size() / kLanes);
    double least[kLanes];
    std::fill_n(least, kLanes, kInfinity);
    Index p = node.first;
    for (; p + kLanes <= node.end; p += kLanes) {
      double sums[kLanes] = {};
      for (std::size_t a = 0; a < space_.dim(); ++a) {
        const double *x = space_.column(a) + p, factor = slope(k)[a], from = centre(k)[a];
        MV_ACROSS_LANES
        for (Index i = 0; i < kLanes; ++i) sums[i] += factor * (x[i] - from);
      }
      for (Index i = 0; i < kLanes; ++i) least[i] = std::min(least[i], sums[i]);
    }
    double result = kInfinity;
    for (; p < node.end; ++p) result = std::min(result, rise(p, k));
    for (const double lane : least) result = std::min(result, lane);
    return result;
  }

  const Space space_;
  Meter& meter_;
  Buffer<double> centres_, slopes_;
};

}  // namespace mv::scales
