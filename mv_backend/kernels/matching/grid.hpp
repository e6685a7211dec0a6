// The cells of an array of up to three axes, in the order that Betti matching depends on: by rank, then by
// least corner, then by kind. The kind of an edge is its axis, and that of a square in space its normal.
#pragma once

#include <array>

#include "common/bits.hpp"
#include "common/interrupt.hpp"
#include "matching/scratch.hpp"

namespace mv::matching {

// Orders as the values do. A cell has the highest rank of its vertices.
using Rank = std::int32_t;
// The rank of the padding. Those of the array lie strictly between 0 and this.
constexpr Rank kOutside = std::numeric_limits<Rank>::max() - 1;
inline bool is_inside(Rank rank) { return (rank > 0) & (rank < kOutside); }

// By value: compilers do not always vectorise the references of std::max.
template <class... More>
Rank highest(Rank a, More... more) {
  return ((a = a < more ? more : a), ...);
}
inline Rank lowest(Rank a, Rank b) { return b < a ? b : a; }

// How many items ahead a loop prefetches, when it goes by rank and its data lies by place.
constexpr std::size_t kAhead = 8;

// A place in the padded array, or the distance between two.
using Place = std::ptrdiff_t;

// A cell is named by its least corner and its kind.
inline Index cell_at(Place corner, int kind) { return static_cast<Index>(4 * corner + kind); }
inline Place corner_of(Index cell) { return cell >> 2; }
inline int kind_of(Index cell) { return static_cast<int>(cell & 3); }

struct Pair {
  Index birth, death;
};

// Each row and each layer is followed by one of padding, and the whole has a margin at both ends, so no
// scan needs to test for the border.
struct Grid {
  int axes;
  std::array<Place, 3> shape{}, stride{};
  Place margin = 0, size = 1, entries = 1;

  explicit Grid(const std::vector<Place>& lengths) : axes(static_cast<int>(lengths.size())) {
    Place step = 1;
    for (int a = axes; a-- > 0; step *= shape[a] + 1) {
      shape[a] = lengths[a], stride[a] = step, entries *= shape[a];
      margin += step, size += (shape[a] + 1) * step;
    }
    checked_index(static_cast<std::size_t>(std::max(size, 3 * entries)));
  }

  Scratch<Rank> padded(const Rank* ranks) const {
    Scratch<Rank> out(size, kOutside);
    const Place width = shape[axes - 1], rows = axes > 1 ? shape[axes - 2] : 1;
    for (Place layer = 0; layer < (axes > 2 ? shape[0] : 1); ++layer)
      for (Place row = 0; row < rows; ++row, ranks += width)
        std::copy_n(ranks, width, &out[margin + (layer * (rows + 1) + row) * (width + 1)]);
    return out;
  }

  // The index in the flattened array.
  Index entry(Place place) const {
    Index rest = static_cast<Index>(place - margin), found = 0;
    for (int a = 0; a < axes; ++a) {
      const Index step = static_cast<Index>(stride[a]);
      found = found * static_cast<Index>(shape[a]) + rest / step, rest %= step;
    }
    return found;
  }

  // The steps from the least corner of a cell to each of its vertices, in ascending order.
  std::vector<Place> corners(int dimension, int kind) const {
    std::vector<Place> steps{0};
    for (int a = axes; a-- > 0;) {
      if (dimension == axes || (dimension == 1 ? a == kind : dimension == 2 && a != kind))
        for (std::size_t k = 0, count = steps.size(); k < count; ++k) steps.push_back(steps[k] + stride[a]);
    }
    return steps;
  }
};

// Scans work on this many places at a time, in loops so plain that compilers vectorise them.
constexpr int kBlock = 512;

// Calls scan(first, count) for each block of the places between the margins.
template <class Scan>
void for_blocks(const Grid& grid, Scan&& scan) {
  Pulse pulse;
  for (Place first = grid.margin, end = grid.size - grid.margin; first < end; first += kBlock) {
    dispatch([&](auto) { scan(first, static_cast<int>(std::min<Place>(kBlock, end - first))); });
    pulse.tick(kBlock);
  }
}

// Calls visit(i, k) for each bit k of each flags[i], in ascending order. `flags` has kBlock entries.
template <class Visit>
void for_flags(std::uint8_t* flags, int count, Visit&& visit) {
  std::fill(flags + count, flags + kBlock, std::uint8_t{0});
  for (int i = 0; i < count; i += 8) {
    Word word = 0;
    for (int j = 0; j < 8; ++j) word |= Word{flags[i + j]} << 8 * j;
    for_bits(&word, 1, [&](std::size_t k) { visit(i + static_cast<int>(k / 8), static_cast<int>(k % 8)); });
  }
}

}  // namespace mv::matching
