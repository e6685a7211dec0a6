// Distances between the points and boxes of a tree.
// All are squares, summed as in common/lengths.hpp, so a bound between boxes needs no margin.
#pragma once

#include <tuple>

#include "common/bits.hpp"
#include "common/lengths.hpp"
#include "scales/tree.hpp"

namespace mv::scales {

// Edges are ordered by square and then by ends, which refines the order by length.
struct Edge {
  double value;  // The square.
  Index u, v;    // u < v.

  static Edge of(double square, Index a, Index b) { return {square, std::min(a, b), std::max(a, b)}; }
  Word ends() const { return Word{u} << 32 | v; }
  bool operator<(const Edge& other) const {
    return value < other.value || (value == other.value && ends() < other.ends());
  }
};

// `Dim` is the number of coordinates, or 0 if it is known only at run time.
template <int Dim>
class Space {
 public:
  explicit Space(const Tree& tree)
      : nodes_(tree.nodes.data()),
        buckets_(tree.buckets.data()),
        corners_(tree.corners.data()),
        columns_(tree.columns.data()),
        dim_(tree.dim),
        size_(tree.size) {}

  std::size_t dim() const { return Dim ? Dim : dim_; }
  Index size() const { return size_; }
  bool is_point(Index node) const { return node < size_; }
  const Node& operator[](Index node) const { return nodes_[node]; }
  Index bucket(Index point) const { return buckets_[point]; }

  const double* point(Index p) const { return corners_ + p * dim(); }
  const double* low(Index node) const { return corners_ + (node + past_points(node)) * dim(); }
  const double* high(Index node) const { return low(node) + (is_point(node) ? 0 : dim()); }
  const double* column(std::size_t axis) const { return columns_ + axis * (size_ + kLanes); }

  // Of two nodes, the one to split first. One rule for all makes overlapping sums meet and cancel.
  bool outranks(Index a, Index b) const {
    return std::tie(nodes_[a].diagonal, a) > std::tie(nodes_[b].diagonal, b);
  }

  // Times the largest square involved, this exceeds the rounding error of any bound that is not monotone.
  double tolerance() const { return static_cast<double>(dim() + 8) * 0x1p-47; }

  double square(Index p, Index q) const {
    const double *x = point(p), *y = point(q);
    return sum_squares(dim(), [&](std::size_t a) { return x[a] - y[a]; });
  }
  Edge edge(Index p, Index q) const { return Edge::of(square(p, q), p, q); }

  // The least and the greatest square from a point, or from a node, to a node.
  double gap(const double* x, Index node) const { return gap(x, x, node); }
  double gap(Index a, Index b) const { return gap(low(a), high(a), b); }
  double span(const double* x, Index node) const { return span(x, x, node); }
  double span(Index a, Index b) const { return span(low(a), high(a), b); }

  // The squares from x to the kLanes points from `first` on.
  void squares(const double* x, Index first, double* out) const {
    sum_squares<kLanes>(dim(), out,
                        [&](std::size_t a, std::size_t i) { return column(a)[first + i] - x[a]; });
  }

  // The least squares from the kLanes points from `first` on to a node.
  void gaps(Index first, Index node, double* out) const {
    const double *l = low(node), *h = high(node);
    sum_squares<kLanes>(
        dim(), out, [&](std::size_t a, std::size_t i) { return gap_to(column(a)[first + i], l[a], h[a]); });
  }

  // Offers `open` the largest nodes outside `home` that may come within `reach` of the node `centre` in it,
  // nearest in the tree first, and the children of each for which it returns true. `reach` may shrink.
  // Within each, the side of `aim`, or else of the centre, comes first.
  template <class Open>
  void around(Index home, Index centre, const double& reach, Open&& open, const double* aim = nullptr) const {
    const double *l = low(centre), *h = high(centre);
    for (Index above; (above = nodes_[home].parent) != kNone; home = above) {
      const Node& parent = nodes_[above];
      const bool is_left = parent.left == home;
      const double clearance = (is_left ? h : l)[parent.axis] - parent.cut;
      if (clearance * clearance <= reach) below(is_left ? parent.right : parent.left, aim ? aim : l, open);
    }
  }

  // Offers `open` a node, and the children of each for which it returns true: first the one on x's side.
  template <class Open>
  void below(Index node, const double* x, Open&& open) const {
    Index stack[kMostDepth], height = 0;
    for (;;) {
      if (open(node)) {
        const Node& parent = nodes_[node];
        const bool is_left = x[parent.axis] < parent.cut;
        stack[height++] = is_left ? parent.right : parent.left;
        node = is_left ? parent.left : parent.right;
      } else if (height) {
        node = stack[--height];
      } else {
        return;
      }
    }
  }

 private:
  std::size_t past_points(Index node) const { return is_point(node) ? 0 : node - size_; }

  double gap(const double* l, const double* h, Index node) const {
    const double *nl = low(node), *nh = high(node);
    // The distance between the two intervals, in a form that compiles without branches.
    return sum_squares(dim(), [&](std::size_t a) {
      const double start = std::max(l[a], nl[a]);
      return start - std::min(start, std::min(h[a], nh[a]));
    });
  }

  double span(const double* l, const double* h, Index node) const {
    const double *nl = low(node), *nh = high(node);
    return sum_squares(dim(), [&](std::size_t a) { return std::max(h[a] - nl[a], nh[a] - l[a]); });
  }

  const Node* nodes_;
  const Index* buckets_;
  const double *corners_, *columns_;
  std::size_t dim_;
  Index size_;
};

// Calls `work` with the space that is compiled for the tree's number of coordinates.
template <class Work>
auto with_space(const Tree& tree, Work&& work) {
  if (tree.dim == 2) return work(Space<2>(tree));
  if (tree.dim == 3) return work(Space<3>(tree));
  return work(Space<0>(tree));
}

// A bit for each of kLanes squares that is at most `bound`.
template <class Isa>
Word lanes_within(Isa isa, const double* squares, double bound) {
  return at_most<kLanes, 0>(isa, squares, &bound);
}

}  // namespace mv::scales
