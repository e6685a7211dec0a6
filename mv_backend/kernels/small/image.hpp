// H0 and H1 of an image. By Alexander duality, its loops are the components of the negated image, with the
// other connectivity and with the outside as the eldest.
#pragma once

#include "small/basins.hpp"
#include "small/sample.hpp"

namespace mv::small {

template <class Kind>
class Image {
 public:
  // `loops` may be null.
  void pair(const Sample& image, bool top_cells, Diagram<Kind>& components, Diagram<Kind>* loops) {
    scan(image, {0, 0, image.rows, image.columns}, top_cells, loops);
    components_.finish(components);
    if (loops) holes_.finish(*loops);
  }

  // The bars that the k-th tile settles by itself, and the rims that hold the others.
  void pair_tile(const Sample& image, const Tiling& tiling, std::size_t k, bool top_cells,
                 Diagram<Kind>& components, Diagram<Kind>* loops, Rim& of_components, Rim& of_loops) {
    scan(image, tiling[k], top_cells, loops);
    components_.finish(components, tiling, tiling[k], of_components);
    if (loops) holes_.finish(*loops, tiling, tiling[k], of_loops);
  }

 private:
  // The frame is never earlier than a pixel.
  static constexpr double kFrame = std::numeric_limits<double>::quiet_NaN();

  // A pixel on the rim of a tile sees its true neighbours, so the basins are those of the whole image.
  void scan(const Sample& image, const Tile tile, bool top_cells, bool with_loops) {
    const std::size_t columns = tile.columns, width = columns + 2;
    const bool has_left = tile.left > 0, has_right = tile.left + columns < image.columns;
    components_.start(tile.rows, columns, top_cells);
    if (with_loops) holes_.start(tile.rows, columns, !top_cells);
    rows_.assign(3 * width, kFrame), wide_rings_.resize(columns), rings_.resize(columns);
    dispatch([&](auto) {
      const auto load = [&](std::size_t y, double* to) {
        image.load(y, tile.left - has_left, columns + has_left + has_right, to + !has_left);
      };
      double *above = rows_.data(), *row = above + width, *under = row + width;
      if (tile.top) load(tile.top - 1, above);
      load(tile.top, row);
      for (std::size_t y = tile.top; y < tile.top + tile.rows; ++y) {
        y + 1 < image.rows ? load(y + 1, under) : std::fill(under, under + width, kFrame);
        compare(above, row, under, columns);
        const std::size_t place = y * image.columns + tile.left;
        components_.add_row(y - tile.top, place, row + 1, rings_.data());
        if (with_loops) holes_.add_row(y - tile.top, place, row + 1, rings_.data());
        std::swap(above, row), std::swap(row, under);
        pulse_.tick(columns);
      }
    });
  }

  // Of equal pixels the first in the array is earlier. A ring starts as wide as a value, which vectorises
  // best.
  void compare(const double* above, const double* row, const double* under, std::size_t count) {
    Word* wide = wide_rings_.data();
    for (std::size_t x = 0; x < count; ++x) {
      const double value = row[x + 1];
      const auto before = [=](double other, Word bit) { return other <= value ? bit : 0; };
      const auto after = [=](double other, Word bit) { return other < value ? bit : 0; };
      wide[x] = before(above[x], 1) | before(above[x + 1], 2) | before(above[x + 2], 4) |
                after(row[x + 2], 8) | after(under[x + 2], 16) | after(under[x + 1], 32) |
                after(under[x], 64) | before(row[x], 128);
    }
    std::transform(wide, wide + count, rings_.data(), [](Word ring) { return static_cast<Index>(ring); });
  }

  Buffer<double> rows_;
  Buffer<Word> wide_rings_;
  Buffer<Index> rings_;
  Basins<Kind, false> components_;
  Basins<Kind, true> holes_;
  Pulse pulse_;
};

}  // namespace mv::small
