// Four doubles in two registers of NEON or SSE2.
#pragma once

#include "common/compiler.hpp"
#ifdef MV_NEON
#include "common/isa/neon.hpp"
#else
#include "common/isa/sse2.hpp"
#endif

namespace mv {

struct Halves {
  Halves() = default;
  MV_INLINE Halves(double same) : low(pair::of(same, same)), high(low) {}
  MV_INLINE Halves(pair::Pair first, pair::Pair second) : low(first), high(second) {}
  MV_INLINE Halves(double a, double b, double c, double d) : low(pair::of(a, b)), high(pair::of(c, d)) {}

  static MV_INLINE Halves load(const double* from) { return {pair::load(from), pair::load(from + 2)}; }
  static MV_INLINE Halves load_bits(const Word* from) {
    return {pair::load_bits(from), pair::load_bits(from + 2)};
  }
  static MV_INLINE Halves of_bits(Word same) { return {pair::of_bits(same), pair::of_bits(same)}; }

  pair::Pair low, high;
};

MV_INLINE Halves operator+(const Halves& a, const Halves& b) {
  return {pair::add(a.low, b.low), pair::add(a.high, b.high)};
}
MV_INLINE Halves operator-(const Halves& a, const Halves& b) {
  return {pair::subtract(a.low, b.low), pair::subtract(a.high, b.high)};
}
MV_INLINE Halves operator*(const Halves& a, const Halves& b) {
  return {pair::multiply(a.low, b.low), pair::multiply(a.high, b.high)};
}
MV_INLINE Halves operator/(const Halves& a, const Halves& b) {
  return {pair::divide(a.low, b.low), pair::divide(a.high, b.high)};
}
MV_INLINE Halves operator-(const Halves& a) { return {pair::negate(a.low), pair::negate(a.high)}; }
MV_INLINE Halves absolute(const Halves& a) { return {pair::absolute(a.low), pair::absolute(a.high)}; }
MV_INLINE Halves square_root(const Halves& a) {
  return {pair::square_root(a.low), pair::square_root(a.high)};
}
MV_INLINE Halves smaller(const Halves& a, const Halves& b) {
  return {pair::smaller(a.low, b.low), pair::smaller(a.high, b.high)};
}
MV_INLINE Halves larger(const Halves& a, const Halves& b) {
  return {pair::larger(a.low, b.low), pair::larger(a.high, b.high)};
}
MV_INLINE Halves if_less(const Halves& a, const Halves& b, const Halves& then, const Halves& otherwise) {
  return {pair::if_less(a.low, b.low, then.low, otherwise.low),
          pair::if_less(a.high, b.high, then.high, otherwise.high)};
}
MV_INLINE void store_lanes(double* to, const Halves& a) {
  pair::store(to, a.low), pair::store(to + 2, a.high);
}
MV_INLINE double lane(const Halves& a, int i) {
  double each[4];
  store_lanes(each, a);
  return each[i];
}

MV_INLINE Halves add_bits(const Halves& a, const Halves& b) {
  return {pair::add_bits(a.low, b.low), pair::add_bits(a.high, b.high)};
}
MV_INLINE Halves subtract_bits(const Halves& a, const Halves& b) {
  return {pair::subtract_bits(a.low, b.low), pair::subtract_bits(a.high, b.high)};
}
MV_INLINE Halves and_bits(const Halves& a, const Halves& b) {
  return {pair::and_bits(a.low, b.low), pair::and_bits(a.high, b.high)};
}
MV_INLINE Halves or_bits(const Halves& a, const Halves& b) {
  return {pair::or_bits(a.low, b.low), pair::or_bits(a.high, b.high)};
}
MV_INLINE Halves to_exponent(const Halves& a) {
  return {pair::to_exponent(a.low), pair::to_exponent(a.high)};
}
MV_INLINE Halves from_exponent(const Halves& a) {
  return {pair::from_exponent(a.low), pair::from_exponent(a.high)};
}

}  // namespace mv
