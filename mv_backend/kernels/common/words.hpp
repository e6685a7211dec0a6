// Words of 64 bits, and sets that are stored in them.
#pragma once

#include <cstddef>
#include <cstdint>

#include "common/compiler.hpp"

namespace mv {

using Word = std::uint64_t;

// 2^64 over the golden ratio. The high bits of a product with it are a good hash (Knuth's Fibonacci hashing).
constexpr Word kHashMultiplier = 0x9e3779b97f4a7c15;

#ifdef MV_GNU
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

}  // namespace mv
