// The units that have vector forms, in plain C++. These say what each must give.
//
// The tag of an instruction set derives from General, and so falls back on these where it has no form.
#pragma once

#include "common/words.hpp"

namespace mv {

struct General {};

// Bit i is set where a[i] <= b[i * Step], for i < Count. Step is 1, or 0 to compare with one number.
// Count is a multiple of 8.
template <unsigned Count, unsigned Step>
Word at_most(General, const double* a, const double* b) {
  Word mask = 0;
  for (unsigned i = 0; i < Count; ++i) mask |= static_cast<Word>(a[i] <= b[i * Step]) << i;
  return mask;
}

// Bit i is set where row[i] < bound, for i below `count` (at most 64) rounded up to 16.
inline Word less_than(General, const std::int32_t* row, std::size_t count, std::int32_t bound) {
  Word mask = 0;
  for (std::size_t i = 0; i < (count + 15) / 16 * 16; ++i) mask |= static_cast<Word>(row[i] < bound) << i;
  return mask;
}

// The first bit in both a and b but not in c, or 64 * words. `words` is a multiple of 4.
inline std::size_t first_uncovered(General, const Word* a, const Word* b, const Word* c, std::size_t words) {
  for (std::size_t k = 0; k < words; ++k)
    if (const Word left = a[k] & b[k] & ~c[k]) return 64 * k + lowest_bit(left);
  return 64 * words;
}

// out = a & b & c, where `out` may be `a`. `words` is a multiple of 4.
inline void intersect(General, Word* out, const Word* a, const Word* b, const Word* c, std::size_t words) {
  for (std::size_t k = 0; k < words; ++k) out[k] = a[k] & b[k] & c[k];
}

// The number of bits in both a and b.
inline unsigned count_common(General, const Word* a, const Word* b, std::size_t words) {
  unsigned count = 0;
  for (std::size_t k = 0; k < words; ++k) count += count_bits(a[k] & b[k]);
  return count;
}

}  // namespace mv
