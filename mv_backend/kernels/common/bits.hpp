// Bit tricks, comparisons that yield bit masks, and the run-time choice of instruction set.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>

#if defined(__x86_64__) || defined(_M_X64)
#define MV_SSE2
#include <immintrin.h>
#if defined(__GNUC__)
#define MV_AVX2 __attribute__((target("avx2,popcnt,bmi,bmi2")))
#endif
#endif
#if defined(_MSC_VER)
#include <intrin.h>
#endif

namespace mv {

using Word = std::uint64_t;

// 2^64 over the golden ratio. The high bits of a product with it are a good hash (Knuth's Fibonacci hashing).
constexpr Word kHashMultiplier = 0x9e3779b97f4a7c15;

#if defined(__GNUC__)
inline unsigned lowest_bit(Word w) { return static_cast<unsigned>(__builtin_ctzll(w)); }
inline unsigned highest_bit(Word w) { return 63u - static_cast<unsigned>(__builtin_clzll(w)); }
inline unsigned count_bits(Word w) { return static_cast<unsigned>(__builtin_popcountll(w)); }
#else
inline unsigned lowest_bit(Word w) {
  unsigned long place;
  _BitScanForward64(&place, w);
  return place;
}
inline unsigned highest_bit(Word w) {
  unsigned long place;
  _BitScanReverse64(&place, w);
  return place;
}
inline unsigned count_bits(Word w) {
  w -= (w >> 1) & 0x5555555555555555;
  w = (w & 0x3333333333333333) + ((w >> 2) & 0x3333333333333333);
  return static_cast<unsigned>((((w + (w >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101) >> 56);
}
#endif

inline Word bit(std::size_t place) { return Word{1} << (place & 63); }
inline Word bits_below(std::size_t count) { return count >= 64 ? ~Word{0} : bit(count) - 1; }
inline std::size_t words_for(std::size_t bits) { return (bits + 63) / 64; }

template <class Visit>
void for_bits(const Word* set, std::size_t words, Visit&& visit) {
  for (std::size_t k = 0; k < words; ++k)
    for (Word w = set[k]; w; w &= w - 1) visit(64 * k + lowest_bit(w));
}

// Tags that choose an overload: the instructions that every processor has, or AVX2.
struct Baseline {};
struct Wide {};

// Bit i is set where a[i] <= b[i * Step], for i < Count. Step is 1, or 0 to compare with one number.
template <unsigned Count, unsigned Step>
Word at_most(Baseline, const double* a, const double* b) {
  Word mask = 0;
#ifdef MV_SSE2
  for (unsigned i = 0; i < Count; i += 2) {
    const __m128d bound = Step ? _mm_loadu_pd(b + i) : _mm_set1_pd(*b);
    mask |= static_cast<Word>(_mm_movemask_pd(_mm_cmple_pd(_mm_loadu_pd(a + i), bound))) << i;
  }
#else
  for (unsigned i = 0; i < Count; ++i) mask |= static_cast<Word>(a[i] <= b[i * Step]) << i;
#endif
  return mask;
}

// Bit i is set where row[i] < bound. Reads `count` (at most 64) entries, rounded up to 16.
inline Word less_than(const std::int32_t* row, std::size_t count, std::int32_t bound) {
  Word mask = 0;
#ifdef MV_SSE2
  const __m128i limit = _mm_set1_epi32(bound);
  const auto four = [&](std::size_t i) {
    return _mm_cmplt_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(row + i)), limit);
  };
  for (std::size_t i = 0; i < count; i += 16) {
    const __m128i bytes =
        _mm_packs_epi16(_mm_packs_epi32(four(i), four(i + 4)), _mm_packs_epi32(four(i + 8), four(i + 12)));
    mask |= static_cast<Word>(_mm_movemask_epi8(bytes)) << i;
  }
#else
  for (std::size_t i = 0; i < count; ++i) mask |= static_cast<Word>(row[i] < bound) << i;
#endif
  return mask;
}

// The first bit in both a and b but not in c, or 64 * words. `words` is a multiple of 4.
inline std::size_t first_uncovered(Baseline, const Word* a, const Word* b, const Word* c, std::size_t words) {
  for (std::size_t k = 0; k < words; ++k)
    if (const Word left = a[k] & b[k] & ~c[k]) return 64 * k + lowest_bit(left);
  return 64 * words;
}

// out = a & b & c, where `out` may be `a`. `words` is a multiple of 4.
inline void intersect(Baseline, Word* out, const Word* a, const Word* b, const Word* c, std::size_t words) {
  for (std::size_t k = 0; k < words; ++k) out[k] = a[k] & b[k] & c[k];
}

#ifdef MV_AVX2
MV_AVX2 inline __m256i four_words(const Word* at) {
  return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(at));
}

MV_AVX2 inline std::size_t first_uncovered(Wide, const Word* a, const Word* b, const Word* c,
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

MV_AVX2 inline void intersect(Wide, Word* out, const Word* a, const Word* b, const Word* c,
                              std::size_t words) {
  for (std::size_t k = 0; k < words; k += 4)
    _mm256_storeu_si256(
        reinterpret_cast<__m256i*>(out + k),
        _mm256_and_si256(four_words(a + k), _mm256_and_si256(four_words(b + k), four_words(c + k))));
}

template <unsigned Count, unsigned Step>
MV_AVX2 Word at_most(Wide, const double* a, const double* b) {
  Word mask = 0;
#pragma GCC unroll 16
  for (unsigned i = 0; i < Count; i += 4) {
    const __m256d bound = Step ? _mm256_loadu_pd(b + i) : _mm256_set1_pd(*b);
    mask |= static_cast<Word>(_mm256_movemask_pd(_mm256_cmp_pd(_mm256_loadu_pd(a + i), bound, _CMP_LE_OQ)))
            << i;
  }
  return mask;
}

// Flattened, so that everything `work` calls is compiled for the wider instructions too. With the sanitizers'
// checks, such a function would take minutes to compile.
#ifdef MV_SANITIZE
#define MV_FLATTEN
#else
#define MV_FLATTEN __attribute__((flatten))
#endif
template <class Work>
MV_AVX2 MV_FLATTEN auto run_wide(Work& work) {
  return work(Wide{});
}

inline bool has_wide_instructions() {
  static const bool has = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                          __builtin_cpu_supports("popcnt") && !std::getenv("MV_BACKEND_BASELINE");
  return has;
}
#endif

// Calls work(Wide{}) or work(Baseline{}), whichever this processor can run.
template <class Work>
auto dispatch(Work&& work) {
#ifdef MV_AVX2
  if (has_wide_instructions()) return run_wide(work);
#endif
  return work(Baseline{});
}

}  // namespace mv
