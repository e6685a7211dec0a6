// The components of an image's sublevel sets. Each pixel leads to an earlier neighbour, and so lies in the
// basin of a minimum. Only the saddles between basins are sorted, and union-find runs on the basins.
#pragma once

#include "small/rims.hpp"
#include "small/rings.hpp"
#include "small/tiles.hpp"

namespace mv::small {

// The dual takes the pixels in the reverse order, with their values negated and the outside first of all.
template <class Kind, bool kDual>
class Basins {
  using Entry = typename Kind::Entry;
  using Saddle = small::Saddle<Kind>;  // Its sides are two pixels around it, and later their basins.

 public:
  // With a frame of one pixel, the image must have fewer than 2^31.
  void start(std::size_t rows, std::size_t columns, bool corners_connect) {
    const std::size_t width = columns + 2;
    if (width != width_ || corners_connect != corners_connect_) set_steps(width, corners_connect);
    below_.resize((rows + 2) * width);
    std::fill_n(below_.begin(), width, kBasin | kOutside);
    std::fill_n(below_.end() - width, width, kBasin | kOutside);
    plain_.assign(64 * words_for(columns), 1);
    tree_.clear();
  }

  // `rings` has a bit for each neighbour that is earlier in the image's own order. `place` is that of the
  // row's first pixel in the array.
  void add_row(std::size_t y, std::size_t place, const double* values, const Index* rings) {
    const std::size_t columns = width_ - 2, first = (y + 1) * width_ + 1;
    Index* below = below_.data() + first;
    std::int32_t* plain = plain_.data();
    below[-1] = below[columns] = kBasin | kOutside;
    const auto classify = [&](bool corners_connect) {
      for (std::size_t x = 0; x < columns; ++x) {
        const Index ring = kDual ? rings[x] ^ 255 : rings[x];
        below[x] = ring, plain[x] = is_one_arc(ring, corners_connect);
      }
    };
    corners_connect_ ? classify(true) : classify(false);
    for (std::size_t from = 0; from < columns; from += 64)
      for (Word left = less_than(Baseline{}, plain + from, std::min<std::size_t>(columns - from, 64), 1);
           left; left &= left - 1) {
        const std::size_t x = from + lowest_bit(left);
        note(static_cast<Index>(first + x), Kind::entry(kDual ? 0 - values[x] : values[x], place + x));
      }
  }

  MV_NOINLINE void finish(Diagram<Kind>& out) {
    find_basins();
    tree_.sort(), tree_.joined.reset(tree_.minima.size());
    tree_.merge_all(out);
  }

  // Where the rows were those of a tile. A pixel around it stands for a basin whose minimum is unknown, and
  // which so counts as the youngest. A component ends here only if it holds no basin with a name in the rim.
  MV_NOINLINE void finish(Diagram<Kind>& out, const Tiling& tiling, const Tile& tile, Rim& rim) {
    names_.assign(tree_.minima.size(), kNone), names_[kOutside] = kOutside;
    tiling.for_ring(tile, 1, [&](std::size_t row, std::size_t column, Index slot) {
      add_basin(row * width_ + column, Kind::entry(kInfinity, 0));
      names_.push_back(Rim::kSlot | slot);
    });
    find_basins();
    const auto name = [&](Index basin) {
      if (names_[basin] == kNone)
        rim.minima.push_back(tree_.minima[basin]), names_[basin] = static_cast<Index>(rim.minima.size());
      return names_[basin];
    };
    tiling.for_ring(tile, 0, [&](std::size_t row, std::size_t column, Index slot) {
      rim.drains.push_back({slot, name(basin(static_cast<Index>(row * width_ + column)))});
    });
    tree_.sort(), tree_.joined.reset(tree_.minima.size());
    tree_.merge(out, [&](Entry saddle, Index elder, Index younger) {
      if (names_[younger] == kNone) return false;
      return rim.saddles.push_back({saddle, name(elder), names_[younger]}), true;
    });
  }

 private:
  // An entry of `below_` is a pixel's ring or, with this bit, its basin.
  static constexpr Index kBasin = Index{1} << 31, kOutside = MergeTree<Kind, kDual>::kOutside;
  // This many paths fit the registers, and few are longer than the second figure.
  static constexpr unsigned kPaths = 8, kShortPath = 16;

  void set_steps(std::size_t width, bool corners_connect) {
    width_ = width, corners_connect_ = corners_connect;
    for (int k = 0; k < 8; ++k)
      step_[k] = static_cast<Index>(kRingRow[k] * static_cast<std::ptrdiff_t>(width) + kRingColumn[k]);
    for (unsigned ring = 0; ring < 256; ++ring)
      descent_[ring] = step_[kArcs[corners_connect][ring].middle[0]];
    descent_[0] = 0;  // A path that has arrived stays where it is.
  }

  void add_basin(std::size_t pixel, Entry minimum) {
    below_[pixel] = kBasin | static_cast<Index>(tree_.minima.size());
    tree_.minima.push_back(minimum);
  }

  void note(Index pixel, Entry entry) {
    const Arcs& around = kArcs[corners_connect_][below_[pixel]];
    if (!around.count) add_basin(pixel, entry);
    for (unsigned k = 1; k < around.count; ++k)
      tree_.saddles.push_back({entry, pixel + step_[around.middle[0]], pixel + step_[around.middle[k]]});
  }

  // Drops the saddles that have one basin on both sides. Several paths are walked in step, because the
  // processor would otherwise wait for each pixel, and guess wrong at the end of each path.
  MV_NOINLINE void find_basins() {
    Buffer<Saddle>& saddles = tree_.saddles;
    const std::size_t count = saddles.size();
    saddles.pad(kPaths / 2, Saddle{{}, kOutside, kOutside});
    const Index* below = below_.data();
    Saddle* kept = saddles.begin();
    for (const Saddle* group = kept; group < saddles.begin() + count; group += kPaths / 2) {
      Index at[kPaths];
      for (unsigned k = 0; k < kPaths / 2; ++k) at[2 * k] = group[k].a, at[2 * k + 1] = group[k].b;
      Index arrived = 0;
      for (unsigned length = 0; length < kShortPath && arrived < kBasin; ++length) {
        arrived = kBasin;
        for (Index& pixel : at) {
          const Index entry = below[pixel];
          arrived &= entry, pixel += descent_[entry & ~(0 - (entry >> 31))];
        }
      }
      for (unsigned k = 0; k < kPaths / 2; ++k) {
        Saddle saddle = group[k];
        saddle.a = basin(at[2 * k]), saddle.b = basin(at[2 * k + 1]);
        if (saddle.a != saddle.b) *kept++ = saddle;
      }
      pulse_.tick(8 * kPaths);
    }
    saddles.truncate(kept);
  }

  // Labels the rest of the path, so that it is not walked again and again.
  Index basin(Index start) {
    Index *below = below_.data(), found;
    for (Index pixel = start; (found = below[pixel]) < kBasin;) pixel += descent_[found];
    for (Index pixel = start; below[pixel] < kBasin;) pixel += descent_[std::exchange(below[pixel], found)];
    return found - kBasin;
  }

  std::size_t width_ = 0;
  bool corners_connect_ = false;
  Index step_[8], descent_[256];  // From a pixel to each neighbour, and for each ring down; modulo 2^32.
  Buffer<Index> below_;
  Buffer<std::int32_t> plain_;
  MergeTree<Kind, kDual> tree_;  // Its basins are in the order of the array.
  Buffer<Index> names_;          // By basin, in a tile's rim.
  Pulse pulse_;
};

}  // namespace mv::small
