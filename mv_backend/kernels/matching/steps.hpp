// The three steps of a Betti matching that loop over cells.
#pragma once

#include "matching/grid.hpp"

namespace mv::matching {

// For each value of two arrays, one more than the number of distinct values below it in both. None is NaN.
// Ranks sort in few passes, and a vector register holds twice as many of them.
Buffer<Rank> ranks_of(std::array<const double*, 2> sides, std::size_t count);

// For each dimension, a row for each finite bar of positive length, by birth and then death. It holds the
// birth cell, the death cell, and the entries of the flattened array that give these their values.
std::vector<Buffer<Index>> find_bars(const Grid& grid, const Rank* ranks);

// A view of one of those tables. `end` is 0 for the birth and 1 for the death.
struct Bars {
  const Index* table;
  Index count;

  Index cell(std::size_t row, int end) const { return table[4 * row + end]; }
  Index entry(std::size_t row, int end) const { return table[4 * row + 2 + end]; }
};

struct Barcode {
  const Rank* ranks;
  std::vector<Bars> bars;
};

// For each dimension and each bar of the comparison, the row of the side's bar that induces it, or kNone.
std::vector<Buffer<Index>> find_inducing(const Grid& grid, const Barcode& side, const Barcode& comparison);

}  // namespace mv::matching
