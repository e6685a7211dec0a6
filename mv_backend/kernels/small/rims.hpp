// Glues the tiles of an image. A component that never reaches the rim of its tile ends there as it does in
// the whole image. So each tile hands on only the merge tree of the basins that reach its rim.
#pragma once

#include "small/merge_tree.hpp"

namespace mv::small {

// Names a basin by its place in `minima` plus one, with 0 for the outside. A name with the bit kSlot is
// a pixel along a seam, and stands for whichever basin that lies in.
struct Rim {
  static constexpr Index kSlot = Index{1} << 31;
  struct Drain {
    Index slot, into;
  };

  Buffer<Placed::Entry> minima;
  Buffer<Saddle<Placed>> saddles;
  Buffer<Drain> drains;  // For each pixel of the rim.
};

// The bars that the tiles left open. They have the same pixels as if the image had not been cut.
template <bool kDual>
void glue_rims(std::vector<Rim> rims, std::size_t slots, Diagram<Placed>& out) {
  MergeTree<Placed, kDual> tree;
  tree.clear();
  Buffer<Index> drains(slots);
  Pulse pulse;
  for (Rim& rim : rims) {
    const auto renamed = [before = static_cast<Index>(tree.minima.size() - 1)](Index name) {
      return name & Rim::kSlot || !name ? name : before + name;
    };
    for (const auto [slot, into] : rim.drains) drains[slot] = renamed(into);
    for (auto& saddle : rim.saddles) saddle.a = renamed(saddle.a), saddle.b = renamed(saddle.b);
    tree.minima.append(rim.minima);
    pulse.tick(rim.drains.size());
  }
  // A path may cross the seams many times, so it is labelled as it is walked.
  const auto basin = [&](Index name) {
    Index found = name;
    while (found & Rim::kSlot) found = drains[found ^ Rim::kSlot];
    while (name & Rim::kSlot) name = std::exchange(drains[name ^ Rim::kSlot], found);
    return found;
  };
  for (const Rim& rim : rims) {
    for (const auto& saddle : rim.saddles)
      if (const Index a = basin(saddle.a), b = basin(saddle.b); a != b)
        tree.saddles.push_back({saddle, a, b});
    pulse.tick(rim.saddles.size());
  }
  rims.clear();
  tree.joined.reset(tree.minima.size());
  tree.sort();
  // Each tile took equal saddles in the order of the array.
  for (auto *first = tree.saddles.begin(), *end = first; first != tree.saddles.end(); first = end) {
    while (end != tree.saddles.end() && end->value == first->value) ++end;
    if (end - first > 1) std::sort(first, end, [](auto& a, auto& b) { return a.place < b.place; });
  }
  tree.merge_all(out);
}

}  // namespace mv::small
