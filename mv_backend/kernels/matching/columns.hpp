// Columns of a matrix over F2.
#pragma once

#include "common/buffer.hpp"
#include "common/interrupt.hpp"

namespace mv::matching {

// A column is named by one word: its only row, kZero, or else kPooled plus its place in a pool. There it has
// its length and then its rows, in descending order.
class Columns {
 public:
  static constexpr Index kPooled = Index{1} << 31, kZero = kNone - 32;  // The words above are the caller's.

  struct Rows {
    const Index *first, *last;
    const Index* begin() const { return first; }
    const Index* end() const { return last; }
    std::size_t size() const { return static_cast<std::size_t>(last - first); }
  };

  // Valid until a column is stored, and while the name stays where it is.
  Rows rows(const Index& column) const {
    if (column < kPooled || column == kZero) return {&column, &column + (column != kZero)};
    const Index* length = &pool_[column - kPooled];
    return {length + 1, length + 1 + *length};
  }

  // Of at most four terms. It may share its name with one of them.
  Index sum(const Index* terms, int count) {
    Index nonzero[4];
    int left = 0;
    for (int k = 0; k < count; ++k) nonzero[left] = terms[k], left += terms[k] != kZero;
    if (left < 2) return left ? nonzero[0] : kZero;
    if (left == 2 && nonzero[0] == nonzero[1]) return kZero;
    work_.clear();
    for (int k = 0; k < left; ++k) add(rows(nonzero[k]));
    return store({work_.begin(), work_.end()});
  }

  // Takes the room of `unused` if that is enough.
  Index store(Rows given, Index unused = kZero) {
    if (given.size() < 2) return given.size() ? *given.first : kZero;
    if (rows(unused).size() < given.size()) {
      if (pool_.size() >= kZero - kPooled) throw std::bad_alloc();
      unused = kPooled + static_cast<Index>(pool_.size());
      pool_.extend(given.size() + 1);
    }
    Index* length = &pool_[unused - kPooled];
    *length = static_cast<Index>(given.size());
    std::copy(given.first, given.last, length + 1);
    return unused;
  }

  void prefetch(Index column) const {
    if (column >= kPooled) mv::prefetch(&pool_[column - kPooled]);
  }

 private:
  void add(Rows other) {
    const Index *a = work_.begin(), *a_end = work_.end(), *b = other.first;
    spare_.resize(work_.size() + other.size());
    pulse_.tick(spare_.size());
    Index* out = spare_.data();
    while (a != a_end && b != other.last) {
      const Index x = *a, y = *b;
      *out = std::max(x, y);
      out += x != y, a += x >= y, b += y >= x;
    }
    while (a != a_end) *out++ = *a++;
    while (b != other.last) *out++ = *b++;
    spare_.truncate(out);
    work_.swap(spare_);
  }

  Buffer<Index> pool_, work_, spare_;
  Pulse pulse_;
};

}  // namespace mv::matching
