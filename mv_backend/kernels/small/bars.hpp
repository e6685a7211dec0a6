// Bars, with or without the entries of the input that give them their ends.
#pragma once

#include "common/bar_sort.hpp"

namespace mv::small {

// The types come in pairs, so that a kernel that is not asked for places does not carry them.
struct Plain {
  struct Entry {
    double value;
  };
  struct Bar {
    double value, death;  // The birth is called `value`, as BucketSort requires.
  };
  static constexpr bool kHasPlaces = false;
  static Entry entry(double value, std::size_t) { return {value}; }
  static Bar bar(Entry birth, Entry death) { return {birth.value, death.value}; }
};

struct Placed {
  struct Entry {
    double value;
    Index place;  // Into the flattened array, or the flattened matrix of distances.
  };
  struct Bar {
    double value, death;
    Index born_at, dies_at;
  };
  static constexpr bool kHasPlaces = true;
  static Entry entry(double value, std::size_t place) { return {value, static_cast<Index>(place)}; }
  static Bar bar(Entry birth, Entry death) { return {birth.value, death.value, birth.place, death.place}; }
};

// The bars of one dimension that are longer than `least`. Those from inf to inf are not.
template <class Kind>
struct Diagram {
  using Entry = typename Kind::Entry;

  void add(Entry birth, Entry death) {
    if (death.value - birth.value > least) bars.push_back(Kind::bar(birth, death));
  }
  void add_endless(Entry birth) { add(birth, Kind::entry(kInfinity, kNone)); }

  double least = 0;
  Buffer<typename Kind::Bar> bars;
};

}  // namespace mv::small
