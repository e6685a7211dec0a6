// Sums over the coordinates of two points. Each pair's terms are added in axis order, so a sum has the
// same bits however the pairs are grouped, and a sum of squares those of the neighbour search.
#pragma once

#include <cmath>

#include "common/bits.hpp"
#include "common/buffer.hpp"
#include "common/crew.hpp"
#include "common/lengths.hpp"
#include "dense/strip.hpp"

namespace mv {

enum class Sum { Squares, Gaps, WidestGap };

// Calls work(step), where step(sum, x, y) takes one more axis into a sum.
template <class Work>
void with_step(Sum kind, Work work) {
  const auto run = [&](auto step) { dispatch([&](auto) { work(step); }); };
  if (kind == Sum::Squares) run([](double sum, double x, double y) { return add_square(sum, x - y); });
  if (kind == Sum::Gaps) run([](double sum, double x, double y) { return sum + std::abs(x - y); });
  if (kind == Sum::WidestGap)
    run([](double sum, double x, double y) { return std::abs(x - y) > sum ? std::abs(x - y) : sum; });
}

// A copy of the points in panels of eight, axis by axis, so that one point meets eight others at once.
class Panels {
 public:
  Panels(const double* points, std::size_t count, std::size_t dim)
      : count_(count), dim_(dim), coordinates_((count + kWidth - 1) / kWidth * kWidth * dim, 0.0) {
    for (std::size_t i = 0; i < count; ++i)
      for (std::size_t a = 0; a < dim; ++a) coordinates_[offset(i) + a * kWidth] = points[i * dim + a];
  }

  std::size_t size() const { return count_; }

  // Writes the sums of the points from `first`, a multiple of kHeight, to `end` with all points below `end`.
  void fill(Sum kind, std::size_t first, std::size_t end, double* out) const {
    with_step(kind, [&](auto step) {
      Pulse pulse;
      for (std::size_t column = 0; column < end; column += kWidth) {
        for (std::size_t row = first; row < end; row += kHeight) {
          double sums[kHeight][kWidth], *corner = out + (row - first) * end + column;
          tile(step, row, column, sums);
          if (row + kHeight <= end && column + kWidth <= end) {
            for (std::size_t r = 0; r < kHeight; ++r) std::copy_n(sums[r], kWidth, corner + r * end);
            continue;
          }
          for (std::size_t r = 0; r < std::min(kHeight, end - row); ++r)
            std::copy_n(sums[r], std::min(kWidth, end - column), corner + r * end);
        }
        pulse.tick((end - first) * dim_);
      }
    });
  }

  // Calls take(strip) for all strips of `height` rows, a multiple of kHeight, on all threads, longest first.
  template <class Take>
  void for_strips(Sum kind, std::size_t height, Crew& crew, Take take) const {
    const std::size_t strips = (count_ + height - 1) / height;
    std::mutex mutex;
    std::vector<Buffer<double>> spare;
    crew.each(strips, [&](std::size_t i) {
      const std::size_t first = (strips - 1 - i) * height, end = std::min(first + height, count_);
      Buffer<double> keys;
      if (const std::lock_guard lock(mutex); !spare.empty()) keys.swap(spare.back()), spare.pop_back();
      keys.reserve(std::min(height, end) * end);
      fill(kind, first, end, keys.data());
      take(Strip{keys.data(), static_cast<std::ptrdiff_t>(end), Index(first), Index(end)});
      const std::lock_guard lock(mutex);
      spare.push_back(std::move(keys));
    });
  }

  // A tile's sums fill eight vector registers, which hides the latency of an addition.
  static constexpr std::size_t kWidth = 8, kHeight = 4;

 private:
  std::size_t offset(std::size_t point) const { return point / kWidth * kWidth * dim_ + point % kWidth; }

  template <class Step>
  void tile(Step step, std::size_t row, std::size_t column, double (&out)[kHeight][kWidth]) const {
    const double *x = coordinates_.data() + offset(row), *y = coordinates_.data() + offset(column);
    double s0[kWidth] = {}, s1[kWidth] = {}, s2[kWidth] = {}, s3[kWidth] = {};
    for (const double* const end = y + dim_ * kWidth; y != end; x += kWidth, y += kWidth) {
      const double x0 = x[0], x1 = x[1], x2 = x[2], x3 = x[3];
// Unrolled in full, it would be vectorised along the axes instead. The count is that of a row's registers.
#if defined(MV_GCC) && defined(MV_NEON)
#pragma GCC unroll 4
#elif defined(MV_GCC)
#pragma GCC unroll 2
#endif
      for (std::size_t c = 0; c < kWidth; ++c) {
        s0[c] = step(s0[c], x0, y[c]), s1[c] = step(s1[c], x1, y[c]);
        s2[c] = step(s2[c], x2, y[c]), s3[c] = step(s3[c], x3, y[c]);
      }
    }
    for (std::size_t c = 0; c < kWidth; ++c)
      out[0][c] = s0[c], out[1][c] = s1[c], out[2][c] = s2[c], out[3][c] = s3[c];
  }

  std::size_t count_, dim_;
  Buffer<double> coordinates_;
};

// sums(x, y, out) for `count` pairs of rows, four at a time, because a sum is a chain of dependent additions.
constexpr std::size_t kPairsAtOnce = 4;

template <class Sums>
void for_pairs(const double* points, std::size_t dim, const std::int32_t* ends, Buffer<double>& out,
               Sums sums) {
  Pulse pulse;
  for (std::size_t first = 0; first < out.size(); first += kPairsAtOnce) {
    const double *x[kPairsAtOnce], *y[kPairsAtOnce];
    double found[kPairsAtOnce] = {};
    for (std::size_t k = 0; k < kPairsAtOnce; ++k) {
      const std::int32_t* pair = ends + 2 * std::min(first + k, out.size() - 1);
      x[k] = points + pair[0] * dim, y[k] = points + pair[1] * dim;
    }
    sums(x, y, found);
    std::copy_n(found, std::min(kPairsAtOnce, out.size() - first), &out[first]);
    pulse.tick(dim);
  }
}

inline Buffer<double> squared_distances(const double* points, std::size_t dim, const std::int32_t* ends,
                                        std::size_t count) {
  Buffer<double> out(count);
  for_pairs(points, dim, ends, out, [=](const double** x, const double** y, double* sums) {
    sum_squares<kPairsAtOnce>(dim, sums, [=](std::size_t a, std::size_t k) { return x[k][a] - y[k][a]; });
  });
  return out;
}

// Even and odd axes are summed apart, as in SciPy's cosine distance.
inline Buffer<double> inner_products(const double* points, std::size_t dim, const std::int32_t* ends,
                                     std::size_t count) {
  Buffer<double> out(count);
  for_pairs(points, dim, ends, out, [=](const double** x, const double** y, double* sums) {
    double halves[kPairsAtOnce][2] = {};
    for (std::size_t a = 0; a + 1 < dim; a += 2)
      for (std::size_t k = 0; k < kPairsAtOnce; ++k)
        halves[k][0] += x[k][a] * y[k][a], halves[k][1] += x[k][a + 1] * y[k][a + 1];
    for (std::size_t k = 0; k < kPairsAtOnce; ++k)
      sums[k] = halves[k][0] + halves[k][1] + (dim % 2 ? x[k][dim - 1] * y[k][dim - 1] : 0.0);
  });
  return out;
}

}  // namespace mv
