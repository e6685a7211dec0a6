// Roots, exponentials and logarithms of all lanes at once, right to a few units in the last place.
#pragma once

#include <cmath>

#include "common/lanes.hpp"

namespace mv::distances {

MV_INLINE Lanes square_root(const Lanes& x) {
  return fill_lanes([&](int i) { return std::sqrt(lane(x, i)); });
}

#if defined(__GNUC__)
using Unsigned = std::uint64_t __attribute__((vector_size(8 * kLanes)));

// Adding this rounds a small number to an integer, which the lowest bits then hold.
constexpr double kRounder = 0x1.8p52;
// The logarithm of 2. The first part ends in zeros, so its product with an exponent is exact.
constexpr double kLog2High = 0x1.62e42feep-1, kLog2Low = 0x1.a39ef35793c76p-33;

// It is 0 below -700, and stops growing at 700.
MV_INLINE Lanes exponential(const Lanes& power) {
  const Lanes x = smaller(larger(power, -700.0), 700.0);
  const Lanes rounded = x * 0x1.71547652b82fep0 + kRounder, twos = rounded - kRounder;
  const Lanes r = x - twos * kLog2High - twos * kLog2Low, r2 = r * r, r4 = r2 * r2;
  // Taylor's series, grouped so that the products need not wait for each other.
  const Lanes low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const Lanes middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const Lanes high = (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
  const Lanes sum = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)));
  const Unsigned bits = reinterpret_cast<Unsigned>(sum.all) + (reinterpret_cast<Unsigned>(rounded.all) << 52);
  return if_less(power, -700.0, 0.0, reinterpret_cast<Lanes::Doubles>(bits));
}

// Of a positive, normal number.
MV_INLINE Lanes logarithm(const Lanes& x) {
  constexpr std::uint64_t kOne = 0x3ff0000000000000, kRootOfHalf = 0x3fe6a09e667f3bcd,
                          kRounderBits = 0x4338000000000000;
  const Unsigned bits = reinterpret_cast<Unsigned>(x.all), exponent = (bits + (kOne - kRootOfHalf)) >> 52;
  const Lanes twos = Lanes(reinterpret_cast<Lanes::Doubles>(exponent + kRounderBits)) - (kRounder + 1023);
  const Lanes near_one = reinterpret_cast<Lanes::Doubles>(bits - (exponent << 52) + kOne);
  // The series of the inverse hyperbolic tangent.
  const Lanes s = (near_one - 1.0) / (near_one + 1.0), z = s * s, z2 = z * z, z4 = z2 * z2;
  const Lanes low = (2.0 / 3 + z * (2.0 / 5)) + z2 * (2.0 / 7 + z * (2.0 / 9));
  const Lanes high = (2.0 / 11 + z * (2.0 / 13)) + z2 * (2.0 / 15 + z * (2.0 / 17));
  return twos * kLog2High + (2.0 * s + (s * z * (low + z4 * (high + z4 * (2.0 / 19))) + twos * kLog2Low));
}
#else
MV_INLINE Lanes exponential(Lanes power) { return power < -700 ? 0 : std::exp(smaller(power, 700.0)); }
MV_INLINE Lanes logarithm(Lanes x) { return std::log(x); }
#endif

}  // namespace mv::distances
