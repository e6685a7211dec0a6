// Euclidean neighbour search in a kd-tree whose leaves are compared a vector at a time.
#pragma once

#include "engine/rips/edges.hpp"

namespace mv {

class PointTree {
 public:
  // `points` has `count` rows of `dim` finite coordinates. `magnitude` is the largest in the whole
  // cloud, and `reach` the longest length of interest, so that all its pieces round alike.
  PointTree(const double* points, std::size_t count, std::size_t dim, double magnitude, double reach);

  // The tree renumbers the points, so that neighbours lie close in memory: this gives each one's row.
  const std::vector<Index>& rows() const { return rows_; }

  // The least length at which one point sees all others, if that is below `limit`; else `limit`.
  double enclosing_radius(double limit) const;

  // All pairs at most `radius` apart, in the same order with any number of threads.
  Edges pairs_within(double radius, std::size_t threads = 1) const;

 private:
  // The points in a leaf: enough for vector instructions to pay, and few enough to stay close together.
  static constexpr Index kLeaf = 32;

  struct Node {
    Index first_leaf, end_leaf;
    Index right;  // The left child is the next node.
  };
  struct Keyed {
    double key;
    Index row;
  };

  void split(const double* points, Keyed* items, Index first_leaf, Index end_leaf, Pulse& pulse);
  void measure_boxes();
  Edges pairs_from(Index first_leaf, Index end_leaf, double radius) const;
  const double* leaf(Index l) const { return coordinates_.data() + std::size_t{l} * dim_ * kLeaf; }
  const double* box(Index node) const { return boxes_.data() + std::size_t{node} * 2 * dim_; }
  Word occupied(Index l) const {
    return bits_below(std::min<std::size_t>(kLeaf, count_ - std::size_t{l} * kLeaf));
  }
  void squared_distances(Index point, Index l, double* out) const;
  double tiny_length(Index u, Index v) const;
  void squared_gaps(Index l, Index node, double* out) const;
  double squared_gap(Index a, Index b) const;

  std::size_t count_, dim_;
  double scale_ = 1;  // A power of two that keeps squares from overflow and underflow.
  std::vector<Index> rows_;
  std::vector<Node> nodes_;
  Buffer<double> coordinates_;  // By leaf, axis and point.
  Buffer<double> boxes_;        // By node: the least coordinates, then the greatest.
};

}  // namespace mv
