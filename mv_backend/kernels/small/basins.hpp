// The components of an image's sublevel sets. Each pixel leads to an earlier neighbour, and so lies in the
// basin of a minimum. Only the saddles between basins are sorted, and union-find runs on the basins.
#pragma once

#include "common/components.hpp"
#include "small/bars.hpp"
#include "small/rings.hpp"

namespace mv::small {

// The dual takes the pixels in the reverse order, with their values negated and the outside first of all.
template <class Kind, bool kDual>
class Basins {
  using Entry = typename Kind::Entry;

 public:
  // With a frame of one pixel, the image must have fewer than 2^31.
  void start(std::size_t rows, std::size_t columns, bool corners_connect) {
    const std::size_t width = columns + 2;
    if (width != width_ || corners_connect != corners_connect_) set_steps(width, corners_connect);
    below_.resize((rows + 2) * width);
    std::fill_n(below_.begin(), width, kBasin | kOutside);
    std::fill_n(below_.end() - width, width, kBasin | kOutside);
    plain_.assign(64 * words_for(columns), 1);
    minima_.assign(1, Kind::entry(-kInfinity, kNone));
    saddles_.clear();
  }

  // `rings` has a bit for each neighbour that is earlier in the image's own order.
  void add_row(std::size_t y, const double* values, const Index* rings) {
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
      for (Word left = less_than(plain + from, std::min<std::size_t>(columns - from, 64), 1); left;
           left &= left - 1) {
        const std::size_t x = from + lowest_bit(left);
        note(static_cast<Index>(first + x), Kind::entry(kDual ? 0 - values[x] : values[x], y * columns + x));
      }
  }

  MV_NOINLINE void finish(Diagram<Kind>& out) {
    find_basins();
    sorted_.resize(saddles_.size());
    sort_.sort_into(saddles_.data(), sorted_.data(), saddles_.size());
    joined_.reset(minima_.size());
    for (const Saddle& saddle : sorted_) {
      pulse_.tick(4);
      const Index a = joined_.root(saddle.a), b = joined_.root(saddle.b);
      const Index first = std::min(a, b), second = std::max(a, b);
      if (a == b) continue;
      const Index younger = minima_[second].value < minima_[first].value ? first : second;
      joined_.absorb(a ^ b ^ younger, younger);
      const Entry meeting = saddle;
      kDual ? out.add(negative(meeting), negative(minima_[younger])) : out.add(minima_[younger], meeting);
    }
    if (!kDual) out.add_endless(minima_[joined_.root(1)]);
  }

 private:
  // An entry of `below_` is a pixel's ring or, with this bit, its basin.
  static constexpr Index kBasin = Index{1} << 31, kOutside = 0;
  // This many paths fit the registers, and few are longer than the second figure.
  static constexpr unsigned kPaths = 8, kShortPath = 16;

  struct Saddle : Entry {
    Index a, b;  // Two pixels around it, and later their basins.
  };

  static Entry negative(Entry entry) { return entry.value = 0 - entry.value, entry; }

  void set_steps(std::size_t width, bool corners_connect) {
    width_ = width, corners_connect_ = corners_connect;
    for (int k = 0; k < 8; ++k)
      step_[k] = static_cast<Index>(kRingRow[k] * static_cast<std::ptrdiff_t>(width) + kRingColumn[k]);
    for (unsigned ring = 0; ring < 256; ++ring)
      descent_[ring] = step_[kArcs[corners_connect][ring].middle[0]];
    descent_[0] = 0;  // A path that has arrived stays where it is.
  }

  void note(Index pixel, Entry entry) {
    const Arcs& around = kArcs[corners_connect_][below_[pixel]];
    if (!around.count) {
      below_[pixel] = kBasin | static_cast<Index>(minima_.size());
      minima_.push_back(entry);
    }
    for (unsigned k = 1; k < around.count; ++k)
      saddles_.push_back({entry, pixel + step_[around.middle[0]], pixel + step_[around.middle[k]]});
  }

  // Drops the saddles that have one basin on both sides. Several paths are walked in step, because the
  // processor would otherwise wait for each pixel, and guess wrong at the end of each path.
  MV_NOINLINE void find_basins() {
    const std::size_t count = saddles_.size();
    saddles_.pad(kPaths / 2, Saddle{{}, kOutside, kOutside});
    const Index* below = below_.data();
    Saddle* kept = saddles_.begin();
    for (const Saddle* group = kept; group < saddles_.begin() + count; group += kPaths / 2) {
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
    saddles_.truncate(kept);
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
  Components joined_;
  Buffer<std::int32_t> plain_;
  Buffer<Entry> minima_;  // By basin, in the order of the array.
  Buffer<Saddle> saddles_, sorted_;
  BucketSort<Saddle> sort_;
  Pulse pulse_;
};

}  // namespace mv::small
