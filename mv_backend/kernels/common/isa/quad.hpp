// Four doubles in a vector type of gcc and clang, which is one register where AVX2 is on.
#pragma once

#include <cmath>

#include "common/words.hpp"

namespace mv {

struct Quad {
  using Doubles = double __attribute__((vector_size(32)));
  // clang drops a lower alignment from an alias that is written with `using`.
  typedef double Unaligned __attribute__((vector_size(32), aligned(8), may_alias));
  using Bits = std::uint64_t __attribute__((vector_size(32)));

  Quad() = default;
  MV_INLINE Quad(double same) : all{same, same, same, same} {}
  MV_INLINE Quad(const Doubles& each) : all(each) {}
  MV_INLINE Quad(const Bits& each) : all(reinterpret_cast<Doubles>(each)) {}
  MV_INLINE Quad(double a, double b, double c, double d) : all{a, b, c, d} {}

  static MV_INLINE Quad load(const double* from) {
    return Doubles(*reinterpret_cast<const Unaligned*>(from));
  }
  static MV_INLINE Quad load_bits(const Word* from) { return Bits{from[0], from[1], from[2], from[3]}; }
  static MV_INLINE Quad of_bits(Word same) { return Bits{same, same, same, same}; }

  Doubles all;
};

MV_INLINE Quad operator+(const Quad& a, const Quad& b) { return a.all + b.all; }
MV_INLINE Quad operator-(const Quad& a, const Quad& b) { return a.all - b.all; }
MV_INLINE Quad operator*(const Quad& a, const Quad& b) { return a.all * b.all; }
MV_INLINE Quad operator/(const Quad& a, const Quad& b) { return a.all / b.all; }
MV_INLINE Quad operator-(const Quad& a) { return -a.all; }
MV_INLINE Quad absolute(const Quad& a) { return reinterpret_cast<Quad::Bits>(a.all) & INT64_MAX; }
MV_INLINE Quad smaller(const Quad& a, const Quad& b) { return a.all < b.all ? a.all : b.all; }
MV_INLINE Quad larger(const Quad& a, const Quad& b) { return a.all > b.all ? a.all : b.all; }
MV_INLINE Quad if_less(const Quad& a, const Quad& b, const Quad& then, const Quad& otherwise) {
  return a.all < b.all ? then.all : otherwise.all;
}
MV_INLINE double lane(const Quad& a, int i) { return a.all[i]; }
MV_INLINE void store_lanes(double* to, const Quad& a) { *reinterpret_cast<Quad::Unaligned*>(to) = a.all; }
MV_INLINE Quad square_root(const Quad& a) {
  return {std::sqrt(a.all[0]), std::sqrt(a.all[1]), std::sqrt(a.all[2]), std::sqrt(a.all[3])};
}

MV_INLINE Quad add_bits(const Quad& a, const Quad& b) {
  return reinterpret_cast<Quad::Bits>(a.all) + reinterpret_cast<Quad::Bits>(b.all);
}
MV_INLINE Quad subtract_bits(const Quad& a, const Quad& b) {
  return reinterpret_cast<Quad::Bits>(a.all) - reinterpret_cast<Quad::Bits>(b.all);
}
MV_INLINE Quad and_bits(const Quad& a, const Quad& b) {
  return reinterpret_cast<Quad::Bits>(a.all) & reinterpret_cast<Quad::Bits>(b.all);
}
MV_INLINE Quad or_bits(const Quad& a, const Quad& b) {
  return reinterpret_cast<Quad::Bits>(a.all) | reinterpret_cast<Quad::Bits>(b.all);
}
MV_INLINE Quad to_exponent(const Quad& a) { return reinterpret_cast<Quad::Bits>(a.all) << 52; }
MV_INLINE Quad from_exponent(const Quad& a) { return reinterpret_cast<Quad::Bits>(a.all) >> 52; }

}  // namespace mv
