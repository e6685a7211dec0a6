// Part of a triangulation with a matching, as `_delaunay` hands it to `_engine`. Each dimension has:
//
//   faces      for each simplex, its faces; the k-th lacks the k-th least vertex
//   starts     for each vertex, the first simplex whose least vertex it is; and then the number of simplices
//   partners   for each simplex, the coface that it is matched with, or one of the constants below
//   critical   the unmatched simplices, and their `values`
//
// A critical simplex whose value is the radius of a larger one has a row in `sources`: its dimension, its
// number, and the name of that larger simplex, padded with kNone.
//
// In a periodic cell several simplices may have the same vertices, and an edge may be a loop. A name is then
// the least label, and each other corner's label plus the entry in `addends` of the edge between the two, in
// ascending order. Addends are multiples of a number above all labels. There are none if all would be 0.
#pragma once

#include "common/buffer.hpp"

namespace mv {

constexpr Index kAbsent = kNone - 1, kMatchedDown = kNone - 2, kCritical = kNone - 3;
constexpr std::size_t kMostCorners = 4, kSourceWidth = 2 + kMostCorners;

}  // namespace mv
