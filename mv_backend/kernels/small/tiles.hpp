// An image cut into tiles, and numbers for the pixels that lie along the seams.
#pragma once

#include <algorithm>

#include "common/buffer.hpp"

namespace mv::small {

struct Tile {
  std::size_t top, left, rows, columns;
};

class Tiling {
 public:
  // Tiles have up to about side^2 pixels, and are squares unless the image is too narrow for that.
  Tiling(std::size_t rows, std::size_t columns, std::size_t side)
      : down_(rows, std::max(side, side * side / columns)),
        across_(columns, std::max(side, side * side / rows)) {}

  std::size_t size() const { return down_.count * across_.count; }

  Tile operator[](std::size_t k) const {
    const std::size_t top = k / across_.count * down_.step, left = k % across_.count * across_.step;
    return {top, left, std::min(down_.step, down_.length - top),
            std::min(across_.step, across_.length - left)};
  }

  // The numbers of the pixels along the seams are below this.
  std::size_t slots() const { return down_.lines() * across_.length + across_.lines() * down_.length; }

  // Calls visit(row, column, slot) for the pixels along the seams that lie on a tile's rim or, if `margin` is
  // 1, just around it. Rows and columns count from the corner of the frame around the tile.
  template <class Visit>
  void for_ring(const Tile& tile, std::size_t margin, Visit visit) const {
    const std::size_t first = 1 - margin, last_row = tile.rows + margin, last_column = tile.columns + margin;
    for (std::size_t row = first; row <= last_row; ++row) {
      const std::size_t y = tile.top + row - 1;  // Outside the image, this wraps round or is too large.
      if (y >= down_.length) continue;
      const std::size_t line = down_.line(y);
      const bool is_whole = (row == first || row == last_row) && line != kNone;
      const std::size_t step = is_whole ? 1 : std::max<std::size_t>(last_column - first, 1);
      for (std::size_t column = first; column <= last_column; column += step) {
        const std::size_t x = tile.left + column - 1;
        if (x >= across_.length) continue;
        if (line != kNone)
          visit(row, column, static_cast<Index>(line * across_.length + x));
        else if (const std::size_t upright = across_.line(x); upright != kNone)
          visit(row, column, static_cast<Index>(down_.lines() * across_.length + upright * down_.length + y));
      }
    }
  }

 private:
  struct Axis {
    Axis(std::size_t whole, std::size_t most)
        : length(whole), count((whole + most - 1) / most), step((whole + count - 1) / count) {}

    // A line of pixels runs along either side of each seam.
    std::size_t lines() const { return 2 * (count - 1); }
    std::size_t line(std::size_t at) const {
      if (at && at % step == 0) return 2 * (at / step) - 1;
      return at + 1 < length && (at + 1) % step == 0 ? 2 * (at / step) : kNone;
    }

    std::size_t length, count, step;
  };

  Axis down_, across_;
};

}  // namespace mv::small
