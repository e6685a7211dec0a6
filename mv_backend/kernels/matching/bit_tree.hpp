// A set of rows whose highest is found in a few steps, as in PHAT (Bauer, Kerber, Reininghaus and Wagner).
#pragma once

#include "common/bits.hpp"
#include "common/buffer.hpp"

namespace mv::matching {

// A bit of one level says whether a word of the level below has any. The last level is one word.
class BitTree {
 public:
  explicit BitTree(std::size_t size) {
    std::size_t total = 0;
    do {
      starts_[levels_++] = total;
      total += size = std::max<std::size_t>(words_for(size), 1);
    } while (size > 1);
    words_.assign(total, 0);
  }

  bool empty() const { return !words_.back(); }

  void flip(std::size_t row) {
    for (int level = 0; level < levels_; ++level, row /= 64) {
      Word& word = words_[starts_[level] + row / 64];
      if ((word ^= bit(row)) & ~bit(row)) return;
    }
  }

  Index highest() const {
    Index row = 0;
    for (int level = levels_; level-- > 0;) row = 64 * row + highest_bit(words_[starts_[level] + row]);
    return row;
  }

 private:
  int levels_ = 0;
  std::size_t starts_[6] = {};  // Enough for 32 bits.
  Buffer<Word> words_;
};

}  // namespace mv::matching
