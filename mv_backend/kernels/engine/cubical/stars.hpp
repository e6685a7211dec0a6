// The lower-star matching of a grid, for 64 entries at a time.
//
// Each cell belongs to the entry that gives it its value (Robins, Wood and Sheppard). An entry's cells
// are named by an offset of -1, 0 or 1 on each axis. They are matched along one direction after
// another, which is always acyclic (Jonsson's element matchings) and needs only operations on words.
#pragma once

#include "engine/cubical/grid.hpp"
#include "engine/reduce/gradient.hpp"

namespace mv {

// A cell is (x << axes) + between: it lies at entry x, and half a step further on each axis in `between`.
class StarMatching {
 public:
  // With `top_cells`, entries are cubes and a cell belongs to the earliest around it; without, they
  // are vertices and it belongs to the latest. Unmatched cells go to critical[dimension], if that exists.
  StarMatching(const Grid& grid, bool top_cells, std::vector<Buffer<Valued>>& critical);

  // 0 for a cell that is unmatched or absent; else 1 + 2 * axis + (1 if its partner lies further on).
  unsigned direction(Cell cell) const {
    const std::size_t x = (cell >> axes_) + 64;
    const Word* planes = &planes_[((x / 64 << axes_) + (cell & bits_below(axes_))) * depth_];
    const auto read = [&](unsigned b) { return static_cast<unsigned>(planes[b] >> (x & 63) & 1) << b; };
    unsigned code = read(0) | read(1) | read(2);
    for (unsigned b = 3; b < depth_; ++b) code |= read(b);
    return code;
  }

 private:
  void fold_seams(const Grid& grid);

  unsigned axes_, depth_;
  Buffer<Word> planes_;  // By word of entries (after one spare), `between`, and bit of the direction.
};

}  // namespace mv
