// Integers of a fixed number of words. They settle most ties exactly, without allocating or branching.
#pragma once

#include "common/bits.hpp"
#include "delaunay/numbers/rounded.hpp"

namespace mv {

// As `multiply_add`, from products of half words. MSVC has no integer of 128 bits.
MV_INLINE Word multiply_add_by_halves(Word a, Word b, Word c, Word& carry) {
  constexpr Word kHalf = 0xffffffff;
  const Word low = (a & kHalf) * (b & kHalf) + (c & kHalf) + (carry & kHalf);
  const Word first = (a >> 32) * (b & kHalf) + (low >> 32) + (c >> 32);
  const Word second = (a & kHalf) * (b >> 32) + (first & kHalf) + (carry >> 32);
  carry = (a >> 32) * (b >> 32) + (first >> 32) + (second >> 32);
  return second << 32 | (low & kHalf);
}

// Returns the low word of a * b + c + carry, and leaves the high word in `carry`.
MV_INLINE Word multiply_add(Word a, Word b, Word c, Word& carry) {
#if defined(MV_GNU) && defined(__SIZEOF_INT128__)
  __extension__ const auto sum = static_cast<unsigned __int128>(a) * b + c + carry;
  carry = static_cast<Word>(sum >> 64);
  return static_cast<Word>(sum);
#else
  return multiply_add_by_halves(a, b, c, carry);
#endif
}

// Returns the low word of a + b + carry, and leaves the high one in `carry`.
MV_INLINE Word add_words(Word a, Word b, Word& carry) { return multiply_add(a, 1, b, carry); }

// Two's complement, the lowest word first. A term of degree N has N words. Lengths stay below
// 2^kFixedBits, so each degree leaves four bits for sums.
constexpr int kFixedBits = 60;

template <int N>
struct Fixed {
  Word words[N];

  Word negative_mask() const { return Word{0} - (words[N - 1] >> 63); }

  int sign() const {
    Word any = 0;
    for (const Word word : words) any |= word;
    return negative_mask() ? -1 : any != 0;
  }
};

template <int N>
MV_INLINE Fixed<N> operator+(Fixed<N> a, const Fixed<N>& b) {
  Word carry = 0;
  for (int i = 0; i < N; ++i) a.words[i] = add_words(a.words[i], b.words[i], carry);
  return a;
}

template <int N>
MV_INLINE Fixed<N> operator-(Fixed<N> a, const Fixed<N>& b) {
  Word carry = 1;
  for (int i = 0; i < N; ++i) a.words[i] = add_words(a.words[i], ~b.words[i], carry);
  return a;
}

template <int N, int M>
MV_INLINE Fixed<N + M> operator*(const Fixed<N>& a, const Fixed<M>& b) {
  Fixed<N + M> product{};
  for (int i = 0; i < N; ++i) {
    Word carry = 0;
    for (int j = 0; j < M; ++j)
      product.words[i + j] = multiply_add(a.words[i], b.words[j], product.words[i + j], carry);
    product.words[i + M] = carry;
  }
  // A negative factor was read as unsigned, which added the other factor to the high words.
  Word carry = 1;
  for (int j = 0; j < M; ++j)
    product.words[N + j] = add_words(product.words[N + j], ~(b.words[j] & a.negative_mask()), carry);
  carry = 1;
  for (int i = 0; i < N; ++i)
    product.words[M + i] = add_words(product.words[M + i], ~(a.words[i] & b.negative_mask()), carry);
  return product;
}

}  // namespace mv
