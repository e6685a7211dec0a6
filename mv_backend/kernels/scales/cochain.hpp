// Cochains on edges, as sums of blocks.
#pragma once

#include "common/field.hpp"
#include "scales/meter.hpp"
#include "scales/space.hpp"
#include "scales/table.hpp"

namespace mv::scales {

// A cluster is a largest node whose squared diagonal is at most this share of the squared scale. Any share
// below 1 makes it a clique; a smaller one leaves more room for witnesses.
constexpr double kCluster = 0.8;

// The cluster that holds a node, which must be no larger than one.
template <class Space>
Index cluster_of(const Space& space, Index node, double now) {
  while (space[node].parent != kNone && space[space[node].parent].diagonal <= kCluster * now)
    node = space[node].parent;
  return node;
}

// Adds `value` to every edge from a point of node a to a point of node b, which is to its right in the tree.
// An edge that is taken the other way has the opposite value.
struct Block {
  Index a, b;
  Coeff value;

  Word nodes() const { return Word{a} << 32 | b; }
};

using Cochain = Buffer<Block>;

// Adds up equal blocks, and drops those that cancel. The first `tidy` blocks are known to be in order.
inline void tidy_up(Cochain& z, std::size_t tidy, const Field& field) {
  const auto in_order = [](const Block& x, const Block& y) { return x.nodes() < y.nodes(); };
  std::sort(z.begin() + tidy, z.end(), in_order);
  if (tidy) std::inplace_merge(z.begin(), z.begin() + tidy, z.end(), in_order);
  Block* kept = z.begin();
  for (const Block* next = z.begin(); next != z.end();) {
    Block sum = *next++;
    for (; next != z.end() && next->nodes() == sum.nodes(); ++next)
      sum.value = field.add(sum.value, next->value);
    if (sum.value) *kept++ = sum;
  }
  z.truncate(kept);
}

// Reads a cochain's value on single edges.
template <class Space>
class CochainReader {
 public:
  CochainReader(const Space& space, const Field& field) : space_(space), field_(field) {}

  void load(const Cochain& z, Meter& meter) {
    jumps_.clear(), runs_.clear(), widest_ = 0;
    for (const Block& block : z) {
      const Node& partner = space_[block.b];
      jumps_.append(
          {{block.a, partner.first, block.value}, {block.a, partner.end, field_.negate(block.value)}});
      widest_ = std::max(widest_, space_[block.a].diagonal);
    }
    tidy_up(jumps_, 0, field_);
    // The jumps of one node add up to zero, so one running sum serves all nodes.
    Coeff sum = 0;
    for (Index k = 0; k < checked_index(jumps_.size()); ++k) {
      jumps_[k].value = sum = field_.add(sum, jumps_[k].value);
      runs_[runs_.insert(jumps_[k].a, {k, k})].value.end = k + 1;
    }
    meter.count(12 * z.size());
  }

  Coeff operator()(Index p, Index q, Meter& meter) const {
    if (p == q) return 0;
    const Index right = std::max(p, q);
    Coeff sum = 0;
    for (Index node = std::min(p, q); node != kNone && space_[node].diagonal <= widest_;
         node = space_[node].parent) {
      meter.count(1);
      const Index number = runs_.find(node);
      if (number == kNone) continue;
      const Block *first = jumps_.data() + runs_[number].value.first,
                  *end = jumps_.data() + runs_[number].value.end;
      const Block* after =
          std::partition_point(first, end, [&](const Block& jump) { return jump.b <= right; });
      if (after != first) sum = field_.add(sum, after[-1].value);
      meter.count(2);
    }
    return field_.with_sign(sum, p > q);
  }

 private:
  struct Run {
    Index first, end;
  };

  const Space space_;
  const Field field_;
  Cochain jumps_;          // What the blocks of node a add to its edges to point b and those after it.
  Table<Word, Run> runs_;  // Each node's jumps.
  double widest_ = 0;      // No node with a longer diagonal has any.
};

}  // namespace mv::scales
