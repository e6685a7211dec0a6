// A binary tree of boxes over the distinct points of a cloud, down to single points.
#pragma once

#include "common/buffer.hpp"
#include "common/interrupt.hpp"

namespace mv::scales {

// Distances are computed for this many consecutive points at a time.
constexpr Index kLanes = 8;
// A node of at most this many points is scanned, which is quicker than opening it.
constexpr Index kBucket = 32;
// Below this depth nodes are halved by count, so that no spacing of the points makes the tree deep.
constexpr int kGeometricDepth = 48;
constexpr int kMostDepth = kGeometricDepth + 32;

struct Node {
  Index first, end;  // Its points.
  Index left, right, parent;
  Index axis;  // On this axis, the left child is at most `cut` and the right child at least.
  double cut;
  double diagonal;  // The square of the box's diagonal.

  Index size() const { return end - first; }
  bool holds(const Node& other) const { return first <= other.first && other.end <= end; }
};

// Points are numbered in tree order, and point i is also node i. Coordinates are multiplied by a power of
// two, which keeps squares far from underflow and overflow and changes no bit of a length.
struct Tree {
  Tree(const double* points, std::size_t count, std::size_t dim, double magnitude, std::size_t threads);

  double length(double square) const;
  // The largest square whose length is at most `length`, or else one that no edge exceeds.
  double square_within(double length) const;

  Index size = 0, root = kNone;
  std::size_t dim;  // At least 2: a line gets a second coordinate of zero.
  double scale = 1;
  Buffer<Index> rows;     // For each point, the first row of the input that has it.
  Buffer<Index> buckets;  // For each point, the largest node above it with at most kBucket points.
  Buffer<Node> nodes;
  Buffer<double> corners;  // Each point, and then the low and the high corner of each other node.
  Buffer<double> columns;  // Each axis of all points, padded by kLanes.
};

}  // namespace mv::scales
