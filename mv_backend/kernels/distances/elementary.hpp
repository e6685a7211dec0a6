// Exponentials and logarithms of all lanes at once, right to a few units in the last place.
#pragma once

#include "common/lanes.hpp"

namespace mv::distances {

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
  return if_less(power, -700.0, 0.0, add_bits(sum, to_exponent(rounded)));
}

// Of a positive, normal number.
MV_INLINE Lanes logarithm(const Lanes& x) {
  constexpr std::uint64_t kOne = 0x3ff0000000000000, kRootOfHalf = 0x3fe6a09e667f3bcd,
                          kRounderBits = 0x4338000000000000;
  const Lanes exponent = from_exponent(add_bits(x, Lanes::of_bits(kOne - kRootOfHalf)));
  const Lanes twos = add_bits(exponent, Lanes::of_bits(kRounderBits)) - (kRounder + 1023);
  const Lanes near_one = add_bits(subtract_bits(x, to_exponent(exponent)), Lanes::of_bits(kOne));
  // The series of the inverse hyperbolic tangent.
  const Lanes s = (near_one - 1.0) / (near_one + 1.0), z = s * s, z2 = z * z, z4 = z2 * z2;
  const Lanes low = (2.0 / 3 + z * (2.0 / 5)) + z2 * (2.0 / 7 + z * (2.0 / 9));
  const Lanes high = (2.0 / 11 + z * (2.0 / 13)) + z2 * (2.0 / 15 + z * (2.0 / 17));
  return twos * kLog2High + (2.0 * s + (s * z * (low + z4 * (high + z4 * (2.0 / 19))) + twos * kLog2Low));
}

}  // namespace mv::distances
