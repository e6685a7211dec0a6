// The units of general.hpp in AVX2, which only some x86-64 processors have.
#pragma once

#include <immintrin.h>

#include "common/isa/sse2.hpp"

namespace mv {

struct Avx2 : Sse2 {};

MV_AVX2 inline __m256i four_words(const Word* at) {
  return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(at));
}

MV_AVX2 inline std::size_t first_uncovered(Avx2, const Word* a, const Word* b, const Word* c,
                                           std::size_t words) {
  for (std::size_t k = 0; k < words; k += 4) {
    const __m256i left =
        _mm256_andnot_si256(four_words(c + k), _mm256_and_si256(four_words(a + k), four_words(b + k)));
    if (_mm256_testz_si256(left, left)) continue;
    const int empty =
        _mm256_movemask_pd(_mm256_castsi256_pd(_mm256_cmpeq_epi64(left, _mm256_setzero_si256())));
    k += lowest_bit(static_cast<Word>(~empty));
    return 64 * k + lowest_bit(a[k] & b[k] & ~c[k]);
  }
  return 64 * words;
}

MV_AVX2 inline void intersect(Avx2, Word* out, const Word* a, const Word* b, const Word* c,
                              std::size_t words) {
  for (std::size_t k = 0; k < words; k += 4)
    _mm256_storeu_si256(
        reinterpret_cast<__m256i*>(out + k),
        _mm256_and_si256(four_words(a + k), _mm256_and_si256(four_words(b + k), four_words(c + k))));
}

template <unsigned Count, unsigned Step>
MV_AVX2 Word at_most(Avx2, const double* a, const double* b) {
  Word mask = 0;
#pragma GCC unroll 16
  for (unsigned i = 0; i < Count; i += 4) {
    const __m256d bound = Step ? _mm256_loadu_pd(b + i) : _mm256_set1_pd(*b);
    mask |= static_cast<Word>(_mm256_movemask_pd(_mm256_cmp_pd(_mm256_loadu_pd(a + i), bound, _CMP_LE_OQ)))
            << i;
  }
  return mask;
}

}  // namespace mv
