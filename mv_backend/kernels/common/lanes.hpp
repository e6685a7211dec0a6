// Four doubles that are worked on at once. There are four on every processor, so that sums over lanes have
// the same bits everywhere.
//
// Beside arithmetic, the functions named `*_bits` take each lane for an unsigned integer. `to_exponent` and
// `from_exponent` shift that left and right by the 52 bits of a fraction.
#pragma once

#include <cmath>

#include "common/compiler.hpp"
// On ARM, gcc would compare the lanes of a Quad one at a time, and keep it in memory. MSVC has no such type.
#if defined(MV_GNU) && !defined(MV_NEON)
#define MV_QUAD
#include "common/isa/quad.hpp"
#else
#include "common/isa/halves.hpp"
#endif

namespace mv {

#ifdef MV_QUAD
using Lanes = Quad;
#else
using Lanes = Halves;
#endif
constexpr int kLanes = 4;

MV_INLINE double absolute(double a) { return std::abs(a); }
MV_INLINE double smaller(double a, double b) { return a < b ? a : b; }
MV_INLINE double larger(double a, double b) { return a > b ? a : b; }
MV_INLINE double if_less(double a, double b, double then, double otherwise) {
  return a < b ? then : otherwise;
}

MV_INLINE Lanes load_lanes(const double* from) { return Lanes::load(from); }

template <class Value>
MV_INLINE Lanes fill_lanes(Value value) {
  return {value(0), value(1), value(2), value(3)};
}

}  // namespace mv
