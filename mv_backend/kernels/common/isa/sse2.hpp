// The units of general.hpp and the pairs of halves.hpp in SSE2, which every x86-64 processor has.
#pragma once

#include <emmintrin.h>

#include "common/isa/general.hpp"

namespace mv {

struct Sse2 : General {};

template <unsigned Count, unsigned Step>
Word at_most(Sse2, const double* a, const double* b) {
  Word mask = 0;
  for (unsigned i = 0; i < Count; i += 2) {
    const __m128d bound = Step ? _mm_loadu_pd(b + i) : _mm_set1_pd(*b);
    mask |= static_cast<Word>(_mm_movemask_pd(_mm_cmple_pd(_mm_loadu_pd(a + i), bound))) << i;
  }
  return mask;
}

inline Word less_than(Sse2, const std::int32_t* row, std::size_t count, std::int32_t bound) {
  Word mask = 0;
  const __m128i limit = _mm_set1_epi32(bound);
  const auto four = [&](std::size_t i) {
    return _mm_cmplt_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(row + i)), limit);
  };
  for (std::size_t i = 0; i < count; i += 16) {
    const __m128i bytes =
        _mm_packs_epi16(_mm_packs_epi32(four(i), four(i + 4)), _mm_packs_epi32(four(i + 8), four(i + 12)));
    mask |= static_cast<Word>(_mm_movemask_epi8(bytes)) << i;
  }
  return mask;
}

namespace pair {

using Pair = __m128d;

MV_INLINE Pair of(double a, double b) { return _mm_set_pd(b, a); }
MV_INLINE Pair load(const double* from) { return _mm_loadu_pd(from); }
MV_INLINE void store(double* to, Pair a) { _mm_storeu_pd(to, a); }
MV_INLINE Pair add(Pair a, Pair b) { return _mm_add_pd(a, b); }
MV_INLINE Pair subtract(Pair a, Pair b) { return _mm_sub_pd(a, b); }
MV_INLINE Pair multiply(Pair a, Pair b) { return _mm_mul_pd(a, b); }
MV_INLINE Pair divide(Pair a, Pair b) { return _mm_div_pd(a, b); }
MV_INLINE Pair negate(Pair a) { return _mm_xor_pd(a, _mm_set1_pd(-0.0)); }
MV_INLINE Pair absolute(Pair a) { return _mm_andnot_pd(_mm_set1_pd(-0.0), a); }
MV_INLINE Pair square_root(Pair a) { return _mm_sqrt_pd(a); }
MV_INLINE Pair smaller(Pair a, Pair b) { return _mm_min_pd(a, b); }
MV_INLINE Pair larger(Pair a, Pair b) { return _mm_max_pd(a, b); }
MV_INLINE Pair if_less(Pair a, Pair b, Pair then, Pair otherwise) {
  const Pair less = _mm_cmplt_pd(a, b);
  return _mm_or_pd(_mm_and_pd(less, then), _mm_andnot_pd(less, otherwise));
}

MV_INLINE __m128i bits(Pair a) { return _mm_castpd_si128(a); }
MV_INLINE Pair of_bits(Word same) { return _mm_castsi128_pd(_mm_set1_epi64x(static_cast<long long>(same))); }
MV_INLINE Pair load_bits(const Word* from) {
  return _mm_castsi128_pd(_mm_loadu_si128(reinterpret_cast<const __m128i*>(from)));
}
MV_INLINE Pair add_bits(Pair a, Pair b) { return _mm_castsi128_pd(_mm_add_epi64(bits(a), bits(b))); }
MV_INLINE Pair subtract_bits(Pair a, Pair b) { return _mm_castsi128_pd(_mm_sub_epi64(bits(a), bits(b))); }
MV_INLINE Pair and_bits(Pair a, Pair b) { return _mm_and_pd(a, b); }
MV_INLINE Pair or_bits(Pair a, Pair b) { return _mm_or_pd(a, b); }
MV_INLINE Pair to_exponent(Pair a) { return _mm_castsi128_pd(_mm_slli_epi64(bits(a), 52)); }
MV_INLINE Pair from_exponent(Pair a) { return _mm_castsi128_pd(_mm_srli_epi64(bits(a), 52)); }

}  // namespace pair
}  // namespace mv
