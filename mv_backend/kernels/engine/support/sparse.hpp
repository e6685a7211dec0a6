// Sparse vectors and matrices over a prime field.
#pragma once

#include <algorithm>

#include "common/field.hpp"
#include "engine/support/bits.hpp"
#include "engine/support/memory.hpp"

namespace mv {

struct Term {
  Index index;
  Coeff coeff;
};
using Terms = Buffer<Term>;

template <class T>
struct Span {
  const T* first;
  const T* last;
  const T* begin() const { return first; }
  const T* end() const { return last; }
  std::size_t size() const { return static_cast<std::size_t>(last - first); }
  const T& operator[](std::size_t i) const { return first[i]; }
};

// Sorts the terms from `start` on by index, adds up equal indices and drops zeros.
template <class Vector>
void collect(Vector& terms, const Field& field, std::size_t start = 0) {
  const auto begin = terms.begin() + static_cast<std::ptrdiff_t>(start), end = terms.end();
  if (end - begin < 2) return;
  std::sort(begin, end, [](const auto& a, const auto& b) { return a.index < b.index; });
  auto out = begin;
  for (auto in = begin; in != end;) {
    auto sum = *in;
    for (++in; in != end && in->index == sum.index; ++in) sum.coeff = field.add(sum.coeff, in->coeff);
    if (sum.coeff) *out++ = sum;
  }
  terms.erase(out, end);
}

// Columns that are written one after another: append to `terms`, then close().
struct Columns {
  Buffer<std::size_t> starts{0};
  Terms terms;

  std::size_t size() const { return starts.size() - 1; }
  Span<Term> operator[](std::size_t j) const { return {terms.data() + starts[j], terms.data() + starts[j + 1]}; }
  void close() { starts.push_back(terms.size()); }

  // Each column of the result is sorted by index.
  Columns transposed(std::size_t rows) const {
    Columns result;
    result.starts.assign(rows + 2, 0);
    for (const Term& t : terms) ++result.starts[t.index + 2];
    for (std::size_t i = 2; i < rows + 2; ++i) result.starts[i] += result.starts[i - 1];
    result.terms.resize(terms.size());
    for (Index j = 0; j < size(); ++j)
      for (const Term& t : (*this)[j]) result.terms[result.starts[t.index + 1]++] = {j, t.coeff};
    result.starts.pop_back();
    return result;
  }
};

// A dense vector that gives up its terms from the highest index down. A tree of bits, as in PHAT
// (Bauer, Kerber, Reininghaus and Wagner), finds the next.
class Accumulator {
 public:
  Accumulator(std::size_t size, const Field& field)
      : field_(field), coeffs_(size, 0), low_(size / 64 + 1, 0), middle_(size / 4096 + 1, 0), high_(size / 262144 + 1, 0) {}

  void add(Index i, Coeff k) {
    coeffs_[i] = static_cast<std::uint16_t>(field_.add(coeffs_[i], k));
    low_[i >> 6] |= bit(i);
    middle_[i >> 12] |= bit(i >> 6);
    high_[i >> 18] |= bit(i >> 12);
    top_ = std::max<std::size_t>(top_, i >> 18);
  }

  bool pop(Term& term) {
    for (;;) {
      for (; !high_[top_]; --top_)
        if (top_ == 0) return false;
      const std::size_t m = 64 * top_ + highest_bit(high_[top_]), l = 64 * m + highest_bit(middle_[m]);
      const std::size_t i = 64 * l + highest_bit(low_[l]);
      low_[l] ^= bit(i);
      middle_[m] ^= low_[l] ? 0 : bit(l);
      high_[top_] ^= middle_[m] ? 0 : bit(m);
      term = {static_cast<Index>(i), std::exchange(coeffs_[i], std::uint16_t{0})};
      if (term.coeff) return true;
    }
  }

  // An interrupt may have left terms behind.
  void clear() {
    for (Term term; pop(term);) continue;
  }

 private:
  Field field_;
  std::vector<std::uint16_t> coeffs_;
  std::vector<Word> low_, middle_, high_;
  std::size_t top_ = 0;
};

}  // namespace mv
