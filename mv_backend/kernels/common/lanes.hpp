// Several doubles that are worked on at once, where the compiler has such a type.
#pragma once

#include <cmath>
#include <cstdint>

#if defined(__GNUC__)
#define MV_INLINE inline __attribute__((always_inline))
#define MV_UNROLL _Pragma("GCC unroll 4")
#else
#define MV_INLINE __forceinline
#define MV_UNROLL
#endif

namespace mv {

MV_INLINE double absolute(double a) { return std::abs(a); }
MV_INLINE double smaller(double a, double b) { return a < b ? a : b; }
MV_INLINE double larger(double a, double b) { return a > b ? a : b; }
MV_INLINE double if_less(double a, double b, double then, double otherwise) {
  return a < b ? then : otherwise;
}

#if defined(__GNUC__)
constexpr int kLanes = 4;

struct Lanes {
  using Doubles = double __attribute__((vector_size(8 * kLanes)));
  // clang drops a lower alignment from an alias that is written with `using`.
  typedef double Unaligned __attribute__((vector_size(8 * kLanes), aligned(8), may_alias));
  using Bits = std::int64_t __attribute__((vector_size(8 * kLanes)));

  Lanes() = default;
  MV_INLINE Lanes(double same) : all{same, same, same, same} {}
  MV_INLINE Lanes(const Doubles& each) : all(each) {}

  Doubles all;
};

MV_INLINE Lanes operator+(const Lanes& a, const Lanes& b) { return a.all + b.all; }
MV_INLINE Lanes operator-(const Lanes& a, const Lanes& b) { return a.all - b.all; }
MV_INLINE Lanes operator*(const Lanes& a, const Lanes& b) { return a.all * b.all; }
MV_INLINE Lanes operator/(const Lanes& a, const Lanes& b) { return a.all / b.all; }
MV_INLINE Lanes operator-(const Lanes& a) { return -a.all; }
MV_INLINE Lanes absolute(const Lanes& a) {
  return reinterpret_cast<Lanes::Doubles>(reinterpret_cast<Lanes::Bits>(a.all) & INT64_MAX);
}
MV_INLINE Lanes smaller(const Lanes& a, const Lanes& b) { return a.all < b.all ? a.all : b.all; }
MV_INLINE Lanes larger(const Lanes& a, const Lanes& b) { return a.all > b.all ? a.all : b.all; }
MV_INLINE Lanes if_less(const Lanes& a, const Lanes& b, const Lanes& then, const Lanes& otherwise) {
  return a.all < b.all ? then.all : otherwise.all;
}
MV_INLINE double lane(const Lanes& a, int i) { return a.all[i]; }
MV_INLINE Lanes load_lanes(const double* from) {
  return Lanes::Doubles(*reinterpret_cast<const Lanes::Unaligned*>(from));
}
MV_INLINE void store_lanes(double* to, const Lanes& a) { *reinterpret_cast<Lanes::Unaligned*>(to) = a.all; }

template <class Value>
MV_INLINE Lanes fill_lanes(Value value) {
  return Lanes::Doubles{value(0), value(1), value(2), value(3)};
}
#else
constexpr int kLanes = 1;
using Lanes = double;

MV_INLINE double lane(Lanes a, int) { return a; }
MV_INLINE Lanes load_lanes(const double* from) { return *from; }
MV_INLINE void store_lanes(double* to, Lanes a) { *to = a; }

template <class Value>
MV_INLINE Lanes fill_lanes(Value value) {
  return value(0);
}
#endif

}  // namespace mv
