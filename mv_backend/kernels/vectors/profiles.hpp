// How a point spreads along one axis of an image. Each profile adds weight * its values to `out`.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace mv::vectors {

// exp(-t) for t >= 0, to a few units in the last place, in a form that compilers vectorise. Below about
// 1e-150 it gives 0, so that the product of two such factors is never subnormal, which would be slow.
inline double decay(double t) {
  constexpr double kLimit = 345, kRounder = 0x1.8p52, kLog2E = 0x1.71547652b82fep0;
  constexpr double kLn2High = 0x1.62e42fee00000p-1, kLn2Low = 0x1.a39ef35793c76p-33;
  const auto bits_of = [](double value) {
    std::uint64_t bits;
    std::memcpy(&bits, &value, sizeof bits);
    return bits;
  };
  // exp(-t) = 2^k exp(r), where |r| <= ln(2) / 2. The low bits of `rounded` hold k.
  const double rounded = kRounder - t * kLog2E, k = rounded - kRounder;
  const double r = (-t - k * kLn2High) - k * kLn2Low, r2 = r * r, r4 = r2 * r2;
  const double low = (1. / 2 + r * (1. / 6)) + r2 * (1. / 24 + r * (1. / 120));
  const double middle = (1. / 720 + r * (1. / 5040)) + r2 * (1. / 40320 + r * (1. / 362880));
  const double high = (1. / 3628800 + r * (1. / 39916800)) + r2 * (1. / 479001600);
  const double taylor = 1 + (r + r2 * (low + r4 * (middle + r4 * high)));
  const std::uint64_t within = (bits_of(kLimit - t) >> 63) - 1;
  const std::uint64_t bits = (bits_of(taylor) + (bits_of(rounded) << 52)) & within;
  double result;
  std::memcpy(&result, &bits, sizeof result);
  return result;
}

struct Axis {
  const double* marks;  // The pixels' centres for a density, and their edges for a mass.
  std::size_t pixels;
  double spread;
};

// The normal density, of standard deviation `spread`, at each centre.
struct NormalDensity {
  static constexpr std::size_t kExtraMarks = 0;

  static void add(const Axis& axis, double centre, double weight, double* __restrict out) {
    constexpr double kRootOfTwoPi = 2.5066282746310002;
    const double inverse = 1 / axis.spread, peak = weight * (inverse / kRootOfTwoPi);
    for (std::size_t k = 0; k < axis.pixels; ++k) {
      const double z = (axis.marks[k] - centre) * inverse;
      out[k] += peak * decay(0.5 * z * z);
    }
  }
};

// The mass between each two edges, of a distribution whose `cumulative` is in units of `spread`.
template <double (*cumulative)(double)>
struct Mass {
  static constexpr std::size_t kExtraMarks = 1;

  static void add(const Axis& axis, double centre, double weight, double* out) {
    double before = cumulative((axis.marks[0] - centre) / axis.spread);
    for (std::size_t k = 0; k < axis.pixels; ++k) {
      const double after = cumulative((axis.marks[k + 1] - centre) / axis.spread);
      out[k] += weight * (after - before);
      before = after;
    }
  }
};

inline double normal_below(double z) { return std::erfc(z * -0.7071067811865476) / 2; }
inline double uniform_below(double z) { return std::clamp(z + 0.5, 0.0, 1.0); }

}  // namespace mv::vectors
