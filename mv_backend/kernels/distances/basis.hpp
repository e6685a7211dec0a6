// A basis of the network simplex method: a spanning tree of the rows, the columns and the diagonal.
#pragma once

#include <cstdint>
#include <vector>

#include "common/buffer.hpp"

namespace mv::distances {

using Mass = std::int64_t;

// Mass flows from a row or the diagonal to a column or the diagonal, which is kNone.
struct Flow {
  Index row, column;
  Mass mass;
};

// The nodes are the rows, then the columns, then the diagonal, which is the root. No set of rows and
// columns may balance exactly. Then every arc of a tree carries mass, and every pivot lowers the cost.
//
// A pivot touches only its own cycle, and leaves the potentials as they were. They merely propose arcs,
// which `improve` checks by their cycles. That is far cheaper than moving the potentials of a subtree.
class Basis {
 public:
  // `flows` are the arcs of a tree. `cost_of(row, column)` gives their costs.
  template <class CostOf>
  Basis(Index rows, Index columns, const std::vector<Flow>& flows, CostOf&& cost_of)
      : rows_(rows),
        root_(rows + columns),
        nodes_(root_ + 1, {root_, 1, 0}),
        masses_(root_),
        potentials_(root_ + 1) {
    // Peels leaves. When a node has one arc left, the exclusive or of its arcs' numbers is that one.
    std::vector<Index> degree(root_ + 1), left(root_ + 1);
    for (Index k = 0; k < flows.size(); ++k)
      for (const Index end : {row_node(flows[k].row), column_node(flows[k].column)})
        ++degree[end], left[end] ^= k;
    for (Index start = 0; start < root_; ++start)
      for (Index node = start; node != root_ && degree[node] == 1;) {
        const Flow& flow = flows[left[node]];
        const Index parent = node < rows_ ? column_node(flow.column) : row_node(flow.row);
        nodes_[node].parent = parent, masses_[node] = flow.mass;
        nodes_[node].step = (node < rows_ ? 1 : -1) * cost_of(flow.row, flow.column);
        nodes_[parent].size += nodes_[node].size;
        degree[node] = 0, --degree[parent], left[parent] ^= left[node];
        node = parent;
      }
    update_potentials();
  }

  std::vector<Flow> flows() const {
    std::vector<Flow> all(root_);
    for (Index node = 0; node < root_; ++node) {
      const Index parent = nodes_[node].parent;
      all[node] = node < rows_ ? Flow{node, parent == root_ ? kNone : parent - rows_, masses_[node]}
                               : Flow{parent == root_ ? kNone : parent, node - rows_, masses_[node]};
    }
    return all;
  }

  // An arc's reduced cost is its cost, minus its row's potential, plus its column's. The diagonal's is 0.
  const double* row_potentials() const { return potentials_.data(); }
  const double* column_potentials() const { return potentials_.data() + rows_; }
  double largest_potential() const { return largest_; }
  // The steps that were taken along cycles since the potentials were right.
  std::size_t staleness() const { return staleness_; }

  void update_potentials() {
    // A counting sort by size puts each node after its parent. Most nodes have few below them.
    starts_.assign(root_ + 2, 0), order_.resize(root_);
    for (Index node = 0; node < root_; ++node) ++starts_[nodes_[node].size];
    for (Index size = root_ + 1, sum = 0; size > 0; --size) sum += std::exchange(starts_[size], sum);
    for (Index node = 0; node < root_; ++node) order_[starts_[nodes_[node].size]++] = node;
    double largest = 0;
    for (const Index node : order_) {
      potentials_[node] = potentials_[nodes_[node].parent] + nodes_[node].step;
      largest = std::max(largest, std::abs(potentials_[node]));
    }
    largest_ = largest, staleness_ = 0;
  }

  // Brings an arc into the tree if its reduced cost is below -tolerance. Returns whether it was.
  bool improve(Index row, Index column, double cost, double tolerance) {
    const Index from = row_node(row), to = column_node(column);
    Index a = from, b = to;
    double reduced = cost, scale = cost;
    while (a != b) {
      const Node &first = nodes_[a], &second = nodes_[b];
      if (first.size < second.size)
        reduced -= first.step, a = first.parent;
      else
        reduced += second.step, b = second.parent;
      scale += std::abs(reduced), ++staleness_;
    }
    // The second bound is the rounding of the sum, so the true cost falls and no basis comes twice.
    if (!(reduced < -std::max(tolerance, 0x1p-53 * scale))) return false;
    const Index apex = a, below_from = lightest(from, apex), below_to = lightest(to, apex);
    const bool cuts_from =
        below_to == kNone || (below_from != kNone && masses_[below_from] < masses_[below_to]);
    if (cuts_from)
      pivot(from, to, below_from, apex, cost);
    else
      pivot(to, from, below_to, apex, cost);
    return true;
  }

 private:
  struct Node {
    Index parent, size;
    double step;  // Its potential less its parent's: the arc's cost for a row, and minus that for a column.
  };

  Index row_node(Index row) const { return row == kNone ? root_ : row; }
  Index column_node(Index column) const { return column == kNone ? root_ : rows_ + column; }

  // Going up from an end of the new arc, every other arc loses mass. This is the first to run dry.
  Index lightest(Index node, Index apex) const {
    Index found = kNone;
    for (Mass least = INT64_MAX; node != apex; node = nodes_[node].parent) {
      if (masses_[node] < least) least = masses_[node], found = node;
      if ((node = nodes_[node].parent) == apex) break;
    }
    return found;
  }

  // Cuts the arc above `cut`, and hangs that subtree by its node `inner` from `outer`.
  void pivot(Index inner, Index outer, Index cut, Index apex, double cost) {
    const Mass moved = masses_[cut];
    const Index size = nodes_[cut].size;
    Mass change = -moved;
    for (Index node = outer; node != apex; node = nodes_[node].parent, change = -change)
      masses_[node] += change, nodes_[node].size += size;
    // The path from `inner` to `cut` turns round, so each node takes over the arc of the one before it.
    Node next{outer, size, inner < rows_ ? cost : -cost};
    Mass mass = moved;
    change = -moved;
    Index node = inner;
    while (next.parent != cut) {
      const Node old = std::exchange(nodes_[node], next);
      mass = std::exchange(masses_[node], mass) + change;
      next = {node, size - old.size, -old.step};
      node = old.parent, change = -change;
    }
    for (; node != apex; node = nodes_[node].parent, change = -change)
      masses_[node] += change, nodes_[node].size -= size;
  }

  Index rows_, root_;
  std::vector<Node> nodes_;
  std::vector<Mass> masses_;
  std::vector<double> potentials_;
  std::vector<Index> starts_, order_;
  double largest_ = 0;
  std::size_t staleness_ = 0;
};

}  // namespace mv::distances
