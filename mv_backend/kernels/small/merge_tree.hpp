// Union-find on basins: at each saddle, in ascending order, the younger of two components ends.
#pragma once

#include "common/components.hpp"
#include "small/bars.hpp"

namespace mv::small {

template <class Kind>
struct Saddle : Kind::Entry {
  Index a, b;  // What lies on its two sides.
};

// The values of the dual are negated, and its bars are turned round. Basin 0 is the outside of the image.
template <class Kind, bool kDual>
struct MergeTree {
  using Entry = typename Kind::Entry;
  static constexpr Index kOutside = 0;

  void clear() { minima.assign(1, Kind::entry(-kInfinity, kNone)), saddles.clear(); }

  // Saddles of equal value keep their order.
  void sort() {
    spare_.resize(saddles.size());
    sort_.sort_into(saddles.data(), spare_.data(), saddles.size());
    saddles.swap(spare_);
  }

  // Gives a bar for each merge, unless defer(saddle, elder, younger) takes it.
  template <class Defer>
  void merge(Diagram<Kind>& out, Defer defer) {
    for (const Saddle<Kind>& saddle : saddles) {
      pulse_.tick(4);
      const Index a = joined.root(saddle.a), b = joined.root(saddle.b);
      if (a == b) continue;
      const Index younger = younger_of(a, b), elder = a ^ b ^ younger;
      joined.absorb(elder, younger);
      const Entry meeting = saddle;
      if (defer(meeting, elder, younger)) continue;
      kDual ? out.add(negative(meeting), negative(minima[younger])) : out.add(minima[younger], meeting);
    }
  }

  // For the basins of a whole image.
  void merge_all(Diagram<Kind>& out) {
    merge(out, [](Entry, Index, Index) { return false; });
    if (!kDual) out.add_endless(minima[joined.root(1)]);
  }

  Buffer<Entry> minima;  // By basin.
  Buffer<Saddle<Kind>> saddles;
  Components joined;

 private:
  static Entry negative(Entry entry) { return entry.value = 0 - entry.value, entry; }

  // Of equal minima the first in the array is the elder, and the outside, at place -1, is before them all.
  Index younger_of(Index a, Index b) const {
    bool in_order = a < b;
    if constexpr (Kind::kHasPlaces) in_order = minima[a].place + 1 < minima[b].place + 1;
    const Index first = in_order ? a : b, second = a ^ b ^ first;
    return minima[second].value < minima[first].value ? first : second;
  }

  Buffer<Saddle<Kind>> spare_;
  BucketSort<Saddle<Kind>> sort_;
  Pulse pulse_;
};

}  // namespace mv::small
