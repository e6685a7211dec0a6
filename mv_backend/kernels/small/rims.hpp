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
  std::size_t basins = 1, saddles = 0;
  for (const Rim& rim : rims) basins += rim.minima.size(), saddles += rim.saddles.size();
  tree.minima.reserve(basins), tree.saddles.reserve(saddles), tree.joined.reset(basins + slots);
  Pulse pulse;
  for (const Rim& rim : rims) {
    const auto node = [&, before = tree.minima.size() - 1](Index name) {
      return static_cast<Index>(name & Rim::kSlot ? basins + (name ^ Rim::kSlot) : name ? before + name : 0);
    };
    for (const auto [slot, into] : rim.drains) tree.joined.absorb(node(into), node(Rim::kSlot | slot));
    for (const auto& saddle : rim.saddles) tree.saddles.push_back({saddle, node(saddle.a), node(saddle.b)});
    tree.minima.append(rim.minima);
    pulse.tick(rim.drains.size());
  }
  rims.clear();
  tree.sort();
  // Each tile took equal saddles in the order of the array.
  for (auto *first = tree.saddles.begin(), *end = first; first != tree.saddles.end(); first = end) {
    while (end != tree.saddles.end() && end->value == first->value) ++end;
    if (end - first > 1) std::sort(first, end, [](auto& a, auto& b) { return a.place < b.place; });
  }
  tree.merge_all(out);
}

}  // namespace mv::small
