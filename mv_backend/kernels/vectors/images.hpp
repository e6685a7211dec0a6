// Persistence images (Adams and others), as the product of two thin matrices: one for each axis.
#pragma once

#include <vector>

#include "common/interrupt.hpp"
#include "vectors/grid.hpp"
#include "vectors/profiles.hpp"

namespace mv::vectors {

template <class Profile>
class Images {
 public:
  Images(const Axis& x, const Axis& y) : x_(x), y_(y), across_(kBlock * x.pixels), up_(kBlock * y.pixels) {}

  // The diagram's rows are (x, y). `out` has a row for each pixel of y.
  void fill(const Diagram& points, double* out, Pulse& pulse) {
    std::fill_n(out, x_.pixels * y_.pixels, 0.0);
    for (std::size_t i = 0; i < points.size;) {
      std::fill(across_.begin(), across_.end(), 0.0);
      std::fill(up_.begin(), up_.end(), 0.0);
      for (std::size_t slot = 0; slot < kBlock && i < points.size; ++slot) i = factor(points, i, slot, pulse);
      add_block(out);
      pulse.tick(x_.pixels * y_.pixels);
    }
  }

 private:
  // So many terms are added for each pass over the image.
  static constexpr std::size_t kBlock = 4;

  // Makes one term of the run of points with the same x, as all have in H0 of Rips. Returns where it ends.
  std::size_t factor(const Diagram& points, std::size_t i, std::size_t slot, Pulse& pulse) {
    const double x = points.birth(i);
    Profile::add(x_, x, 1.0, across_.data() + slot * x_.pixels);
    do {
      const double y = points.death(i);
      double weight = points.weights[i];
      while (++i < points.size && points.birth(i) == x && points.death(i) == y) weight += points.weights[i];
      Profile::add(y_, y, weight, up_.data() + slot * y_.pixels);
      pulse.tick(y_.pixels);
    } while (i < points.size && points.birth(i) == x);
    return i;
  }

  void add_block(double* __restrict out) const {
    const std::size_t width = x_.pixels, height = y_.pixels;
    const double *across = across_.data(), *up = up_.data();
    for (std::size_t row = 0; row < height; ++row, out += width) {
      const double a = up[row], b = up[height + row], c = up[2 * height + row], d = up[3 * height + row];
      if (a == 0 && b == 0 && c == 0 && d == 0) continue;
      for (std::size_t k = 0; k < width; ++k)
        out[k] +=
            (a * across[k] + b * across[width + k]) + (c * across[2 * width + k] + d * across[3 * width + k]);
    }
  }

  Axis x_, y_;
  std::vector<double> across_, up_;
};

}  // namespace mv::vectors
