// The `_torus` module. Its functions are described in kernels/_torus.pyi.
#include <array>
#include <cmath>
#include <stdexcept>

#include "common/buffer.hpp"
#include "common/interrupt.hpp"
#include "common/python.hpp"

void mv::check_interrupt() { ask_python_whether_to_stop(); }

namespace mv {
namespace {

using Vector = std::array<double, 3>;

double dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

// A row of a table, padded with zeros.
Vector row(const In<double, 2>& table, std::size_t i) {
  const std::size_t axes = table.shape(1);
  const double* x = table.data() + i * axes;
  return {x[0], x[1], axes > 2 ? x[2] : 0};
}

// Finds the shortest translate of a vector: by rounding, and then by the vectors across the faces of the
// Voronoi cell while one of them helps (Sommer, Feder and Shalvi). Every step is odd in the vector, so that
// lengths are symmetric to the last bit.
class Slicer {
 public:
  Slicer(const In<double, 2>& basis, const In<double, 2>& duals, const In<double, 2>& faces)
      : axes(basis.shape(1)) {
    if (axes < 2 || axes > 3 || basis.shape(0) > axes || duals.shape(0) != basis.shape(0) ||
        duals.shape(1) != axes || faces.shape(0) > kFaces || faces.shape(1) != axes)
      throw std::invalid_argument("the tables of the cell are ragged");
    for (std::size_t k = 0; k < basis.shape(0); ++k) basis_[k] = row(basis, k), duals_[k] = row(duals, k);
    for (std::size_t k = 0; k < faces.shape(0); ++k)
      faces_[k] = row(faces, k), halves_[k] = dot(faces_[k], faces_[k]) / 2;
  }

  Vector shortest(const Vector& gap) const {
    Vector found = gap;
    for (std::size_t k = 0; k < 3; ++k)
      subtract(found, (dot(gap, duals_[k]) + kRounder) - kRounder, basis_[k]);
    // The bound on the steps matters only where rounding makes two translates take turns.
    for (int step = 0; step < kMostSteps; ++step) {
      double along[kFaces], best = 0;
      std::size_t chosen = 0;
      for (std::size_t k = 0; k < kFaces; ++k) {
        const double gain = std::abs(along[k] = dot(found, faces_[k])) - halves_[k];
        chosen = gain > best ? k : chosen, best = std::max(best, gain);
      }
      if (best == 0) break;
      subtract(found, std::copysign(1.0, along[chosen]), faces_[chosen]);
    }
    return found;
  }

  void check(const In<double, 2>& table) const {
    if (table.shape(1) != axes) throw std::invalid_argument("the points do not fit the cell");
  }

  const std::size_t axes;

 private:
  static constexpr std::size_t kFaces = 7;  // Pairs of opposite faces.
  static constexpr int kMostSteps = 16;
  static constexpr double kRounder = 0x1.8p52;  // Adding it drops the fraction.

  static void subtract(Vector& from, double times, const Vector& vector) {
    for (std::size_t j = 0; j < 3; ++j) from[j] -= times * vector[j];
  }

  Vector basis_[3] = {}, duals_[3] = {}, faces_[kFaces] = {};
  double halves_[kFaces] = {};
};

Out<double> shortest(In<double, 2> gaps, In<double, 2> basis, In<double, 2> duals, In<double, 2> faces) {
  const Slicer slicer(basis, duals, faces);
  slicer.check(gaps);
  Buffer<double> found(gaps.size());
  {
    const GilRelease release;
    for (std::size_t i = 0; i < gaps.shape(0); ++i)
      std::copy_n(slicer.shortest(row(gaps, i)).begin(), slicer.axes, found.data() + i * slicer.axes);
  }
  return to_numpy(std::move(found), {gaps.shape(0), slicer.axes});
}

Out<double> lengths(In<double, 2> a, In<double, 2> b, In<double, 2> basis, In<double, 2> duals,
                    In<double, 2> faces) {
  const Slicer slicer(basis, duals, faces);
  slicer.check(a), slicer.check(b);
  Buffer<double> found(a.shape(0) * b.shape(0));
  {
    const GilRelease release;
    double* out = found.data();
    for (std::size_t i = 0; i < a.shape(0); ++i) {
      const Vector from = row(a, i);
      for (std::size_t j = 0; j < b.shape(0); ++j) {
        const Vector to = row(b, j),
                     gap = slicer.shortest({from[0] - to[0], from[1] - to[1], from[2] - to[2]});
        *out++ = std::sqrt(dot(gap, gap));
      }
    }
  }
  return to_numpy(std::move(found), {a.shape(0), b.shape(0)});
}

}  // namespace
}  // namespace mv

NB_MODULE(_torus, module) {
  module.def("shortest", mv::shortest);
  module.def("lengths", mv::lengths);
}
