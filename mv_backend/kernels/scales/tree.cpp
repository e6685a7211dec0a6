#include "scales/tree.hpp"

#include <cmath>
#include <stdexcept>

#include "common/copies.hpp"
#include "common/crew.hpp"
#include "common/lengths.hpp"

namespace mv::scales {
namespace {

// The largest coordinate is brought to about 2 to this power.
constexpr int kExponent = 400;

// A subtree of at most this many points is one thread's.
constexpr Index kPointsPerThread = 1 << 12;

// A subtree that is yet to be built. Its nodes that are not points are numbered from `next`, in preorder.
struct Branch {
  Index first, end, parent, next;
  int depth;

  Index size() const { return end - first; }
  Index root() const { return size() == 1 ? first : next; }
};

class Builder {
 public:
  // `spare` has room for all points.
  Builder(Tree& tree, const double* points, std::size_t dim, Index* spare)
      : tree_(tree), points_(points), dim_(dim), spare_(spare) {}

  void build(const Branch& branch) {
    const auto [left, right] = build_root(branch);
    if (branch.size() > 1) build(left), build(right);
  }

  // Returns the two subtrees below it, unless it is a point.
  std::pair<Branch, Branch> build_root(const Branch& branch) {
    const auto [first, end, parent, next, depth] = branch;
    const Index id = branch.root();
    Node& node = tree_.nodes[id] = {first, end, kNone, kNone, parent, 0, 0, 0};
    if (node.size() <= kBucket && (parent == kNone || tree_.nodes[parent].size() > kBucket))
      std::fill_n(tree_.buckets.data() + first, node.size(), id);
    if (node.size() == 1) {
      for (std::size_t a = 0; a < dim_; ++a)
        tree_.corners[id * tree_.dim + a] = tree_.columns[a * (tree_.size + kLanes) + id] =
            at(tree_.rows[id], a);
      return {};
    }
    double *low = &tree_.corners[(2 * std::size_t{id} - tree_.size) * tree_.dim], *high = low + tree_.dim;
    measure(node, low, high);
    for (Index a = 0; a < dim_; ++a) {
      node.diagonal = add_square(node.diagonal, high[a] - low[a]);
      if (high[a] - low[a] > high[node.axis] - low[node.axis]) node.axis = a;
    }
    const Index middle =
        depth < kGeometricDepth ? halve_box(node, low[node.axis], high[node.axis]) : halve_count(node);
    const Branch left{first, middle, id, next + 1, depth + 1};
    const Branch right{middle, end, id, next + left.size(), depth + 1};
    node.left = left.root(), node.right = right.root();
    return {left, right};
  }

 private:
  double at(Index row, std::size_t axis) const { return points_[row * dim_ + axis] * tree_.scale; }

  void measure(const Node& node, double* low, double* high) {
    // Three axes at a time stay in registers.
    for (std::size_t a = 0; a < dim_; a += 3) {
      const std::size_t axes[] = {a, std::min(a + 1, dim_ - 1), std::min(a + 2, dim_ - 1)};
      double least[] = {kInfinity, kInfinity, kInfinity}, most[] = {-kInfinity, -kInfinity, -kInfinity};
      for (Index i = node.first; i < node.end; ++i) {
        for (int k = 0; k < 3; ++k) {
          const double x = at(tree_.rows[i], axes[k]);
          least[k] = std::min(least[k], x), most[k] = std::max(most[k], x);
        }
      }
      for (int k = 0; k < 3; ++k) low[axes[k]] = least[k], high[axes[k]] = most[k];
      pulse_.tick(node.size());
    }
  }

  Index halve_box(Node& node, double low, double high) {
    node.cut = (low + high) / 2 > low ? (low + high) / 2 : high;
    Index middle = node.first, above = 0;
    for (Index i = node.first; i < node.end; ++i) {
      const Index row = tree_.rows[i];
      const bool is_left = at(row, node.axis) < node.cut;
      tree_.rows[middle] = spare_[node.first + above] = row;
      middle += is_left, above += !is_left;
    }
    std::copy_n(spare_ + node.first, above, tree_.rows.data() + middle);
    if (!above || middle == node.first)
      throw std::invalid_argument("the points changed while they were read");
    return middle;
  }

  Index halve_count(Node& node) {
    Index* rows = tree_.rows.data();
    std::sort(rows + node.first, rows + node.end, [&](Index a, Index b) {
      return std::pair(at(a, node.axis), a) < std::pair(at(b, node.axis), b);
    });
    const Index middle = node.first + node.size() / 2;
    node.cut = at(rows[middle], node.axis);
    return middle;
  }

  Tree& tree_;
  const double* points_;
  std::size_t dim_;
  Index* spare_;
  Pulse pulse_;
};

// Builds the large nodes level by level, and each small subtree whole.
void grow(Tree& tree, const double* points, std::size_t axes, Crew& crew) {
  Buffer<Index> spare(tree.size);
  std::vector<Branch> level{{0, tree.size, kNone, tree.size, 0}};
  tree.root = level[0].root();
  while (!level.empty()) {
    std::vector<std::pair<Branch, Branch>> below(level.size());
    crew.each(level.size(), [&](std::size_t i) {
      Builder builder(tree, points, axes, spare.data());
      if (level[i].size() <= kPointsPerThread) return builder.build(level[i]);
      below[i] = builder.build_root(level[i]);
    });
    level.clear();
    for (const auto& [left, right] : below)
      if (left.size()) level.insert(level.end(), {left, right});
  }
}

}  // namespace

Tree::Tree(const double* points, std::size_t count, std::size_t axes, double magnitude, std::size_t threads)
    : dim(std::max<std::size_t>(axes, 2)) {
  if (!std::all_of(points, points + count * axes, [=](double x) { return std::abs(x) <= magnitude; }) ||
      std::isinf(magnitude))
    throw std::invalid_argument("a coordinate is not finite, or has changed since the complex was made");
  if (magnitude > 0) scale = std::ldexp(1.0, std::min(1000, kExponent - std::ilogb(magnitude)));
  rows = first_copies(points, checked_index(count), axes);
  for (Index row = 0; row < count; ++row)
    if (rows[row] == row) rows[size++] = row;
  rows.resize(size);
  if (!size) return;
  buckets.resize(size);
  nodes.resize(2 * std::size_t{size} - 1);
  Crew crew(threads);
  crew.assign_zeros(corners, (3 * std::size_t{size} - 2) * dim);
  crew.assign_zeros(columns, (size + kLanes) * dim);
  grow(*this, points, axes, crew);
}

double Tree::length(double square) const { return std::sqrt(square) / scale; }

double Tree::square_within(double limit) const {
  const double widest = size ? nodes[root].diagonal : 0;
  if (length(widest) <= limit) return widest;
  // Many squares share a root, so bisect. The bits of positive numbers order as the numbers do.
  const auto number = [](Word bits) {
    double value;
    return std::memcpy(&value, &bits, sizeof value), value;
  };
  Word within = 0, beyond;
  std::memcpy(&beyond, &widest, sizeof beyond);
  while (beyond - within > 1) {
    const Word middle = within + (beyond - within) / 2;
    (length(number(middle)) <= limit ? within : beyond) = middle;
  }
  return number(within);
}

}  // namespace mv::scales
