// All the points of a cloud, and then their copies within a margin of its periodic cell.
//
// The margin is a guess, and cells that reach beyond it fetch what they need. But inserting a copy at the
// start costs a fraction of fetching it.
#pragma once

#include "delaunay/mesh/cloud.hpp"

namespace mv {

template <int D>
class Surroundings {
 public:
  explicit Surroundings(const Cloud<D>& cloud) : cloud_(cloud) {
    const Period<D>& period = cloud.period;
    for (Index point = 0; point < cloud.size(); ++point) places.push_back({point, period.central});
    if (!period.is_periodic()) return;
    double volume = 1, axes = 0, shortest = kInfinity, growth = 1;
    for (const double side : period.sides)
      if (side > 0) volume *= side, ++axes, shortest = std::min(shortest, side);
    const auto spacing = [&] { return std::pow(volume / cloud.size(), 1 / axes); };
    // An open axis counts where the cloud is several points thick.
    for (int k = 0; k < D; ++k)
      if (const double extent = cloud.highest[k] - cloud.lowest[k];
          period.sides[k] == 0 && extent > spacing())
        volume *= extent, ++axes;
    margin = std::min(kSpacings * spacing(), shortest / 2);
    for (const double side : period.sides) growth *= side > 0 ? 1 + 2 * margin / side : 1;
    // Where the points crowd at the faces, they are also closer together there.
    const double most = cloud.size() * (1 + kMostCrowding * (growth - 1));
    for (int tries = 1; add_copies(), static_cast<double>(places.size()) > most && tries < kMostTries;
         ++tries)
      places.resize(cloud.size()), margin /= 2;
  }

  Buffer<Place> places;
  double margin = 0;

 private:
  // In mean distances between points. Few empty spheres that touch a point in the box reach further.
  static constexpr double kSpacings = 1.8;
  static constexpr double kMostCrowding = 2;
  static constexpr int kMostTries = 6;

  // Each copy's points stay together, and in the order of the curve.
  void add_copies() {
    const Period<D>& period = cloud_.period;
    std::vector<Buffer<Index>> found(period.copies);
    const double wide = margin + cloud_.slop;
    for (Index point = 0; point < cloud_.size(); ++point) {
      Index copies[D == 2 ? 9 : 27] = {period.central}, count = 1;
      const Vector<D> at = period.heights(cloud_.sites[point].x);
      for (int k = 0; k < D; ++k) {
        const double side = period.sides[k];
        for (Index i = 0, known = side > 0 ? count : 0; i < known; ++i) {
          if (at[k] + side <= side + wide) copies[count++] = copies[i] + period.strides[k];
          if (at[k] - side >= -wide) copies[count++] = copies[i] - period.strides[k];
        }
      }
      for (Index i = 1; i < count; ++i) found[copies[i]].push_back(point);
    }
    for (Index copy = 0; copy < period.copies; ++copy)
      for (const Index point : found[copy]) places.push_back({point, copy});
  }

  const Cloud<D>& cloud_;
};

}  // namespace mv
