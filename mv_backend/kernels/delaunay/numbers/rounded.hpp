// Numbers that round: pairs of doubles, and the magnitudes that bound the error of a formula.
// T is double or Lanes.
#pragma once

#include "common/lanes.hpp"

namespace mv {

// A formula's value if no terms cancelled. Its rounding error is a small multiple of this.
template <class T>
struct Magnitude {
  T size;

  friend MV_INLINE Magnitude operator+(const Magnitude& a, const Magnitude& b) { return {a.size + b.size}; }
  friend MV_INLINE Magnitude operator-(const Magnitude& a, const Magnitude& b) { return {a.size + b.size}; }
  friend MV_INLINE Magnitude operator*(const Magnitude& a, const Magnitude& b) { return {a.size * b.size}; }
};

// The sum of two doubles, which has about 106 bits (Dekker).
template <class T>
struct Doubled {
  T high, low;
};

template <class T>
MV_INLINE Doubled<T> exact_sum(const T& a, const T& b) {
  const T sum = a + b, share = sum - a;
  return {sum, (a - (sum - share)) + (b - share)};
}

template <class T>
MV_INLINE Doubled<T> exact_product(const T& a, const T& b) {
  constexpr double kSplitter = 0x1p27 + 1;
  const T a_big = kSplitter * a, a_high = a_big - (a_big - a), a_low = a - a_high;
  const T b_big = kSplitter * b, b_high = b_big - (b_big - b), b_low = b - b_high;
  const T product = a * b;
  return {product, ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low};
}

// Results are not normalised: `high` is what plain doubles give, and `low` is its error. So `low` is small
// beside the formula's magnitude, though perhaps not beside `high`.
template <class T>
MV_INLINE Doubled<T> operator+(const Doubled<T>& a, const Doubled<T>& b) {
  const Doubled<T> sum = exact_sum(a.high, b.high);
  return {sum.high, sum.low + (a.low + b.low)};
}

template <class T>
MV_INLINE Doubled<T> operator-(const Doubled<T>& a, const Doubled<T>& b) {
  return a + Doubled<T>{-b.high, -b.low};
}

template <class T>
MV_INLINE Doubled<T> operator*(const Doubled<T>& a, const Doubled<T>& b) {
  const Doubled<T> product = exact_product(a.high, b.high);
  return {product.high, product.low + (a.high * b.low + a.low * b.high)};
}

// Errors as shares of a formula's magnitude. Rounding errors add up to at most 32 units in its last place,
// and those of pairs grow with the square of that count.
constexpr double kDoubleError = 0x1p-48, kDoubledError = 0x1p-93;
// Covers what underflow can lose, in a formula of degree 8 whose lengths are below 2^36.
constexpr double kUnderflowError = 0x1p-780;

}  // namespace mv
