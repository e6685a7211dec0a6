// The network simplex method at one scale. It pivots on the rows' shortlists, and refills those in turn.
#pragma once

#include <numeric>

#include "distances/clusters.hpp"
#include "distances/shortlists.hpp"

namespace mv::distances {

// The cost of each arc between two sets of clusters and the diagonal.
struct Network {
  const Clusters *rows, *columns;
  Cost cost;
  double cap;  // No way to the diagonal costs more, so no arc above twice this is ever used.

  double operator()(Index row, Index column) const {
    if (row == kNone) return smaller(cost.to_diagonal(columns->centres[column]), cap);
    if (column == kNone) return smaller(cost.to_diagonal(rows->centres[row]), cap);
    return smaller(cost.between(rows->centres[row], columns->centres[column]), 3 * cap);
  }
};

class Simplex {
 public:
  // Starts from a tree of `flows`. `columns_of(row)` gives the columns of that row's first shortlist.
  template <class ColumnsOf>
  Simplex(const Network& network, const std::vector<Flow>& flows, ColumnsOf&& columns_of)
      : network_(network),
        rows_(network.rows->size()),
        columns_(network.columns->size()),
        basis_(rows_, columns_, flows, network),
        pricing_(network.columns->centres),
        lists_(rows_) {
    for (Index i = 0; i < rows_; ++i) {
      lists_[i].columns = columns_of(i);
      for (unsigned k = 0; k < Shortlist::kSize; ++k) lists_[i].costs[k] = network(i, lists_[i].columns[k]);
      row_exits_.push_back(network(i, kNone));
      pulse_.tick(Shortlist::kSize);
    }
    for (Index j = 0; j < columns_; ++j) column_exits_.push_back(network(kNone, j));
  }

  const Network& network() const { return network_; }
  const Basis& basis() const { return basis_; }
  const Shortlist& shortlist(Index row) const { return lists_[row]; }

  // Pivots until no arc at all improves the basis or, unless `exactly`, until few do.
  void solve(bool exactly) {
    const std::vector<Index> order = scattered_rows();
    std::vector<Index> wanting, again;  // The rows that had better arcs than they knew, now and last time.
    settle(rows_ / 100);
    for (std::size_t cursor = 0, sound = 0; sound < rows_;) {
      again.swap(wanting), wanting.clear();
      pricing_.set_potentials(basis_.column_potentials());
      // Where searches are long, all rows would find the same few columns. So pivots come in between.
      const std::size_t budget = kGroupsPerRow * rows_, limit = pricing_.work() + budget;
      if (again.size() > rows_ / 8) again.clear();
      for (; !again.empty() && pricing_.work() < limit - budget / 2; again.pop_back())
        if (refill(again.back())) wanting.push_back(again.back());
      std::size_t seen = 0, found = 0;
      for (; sound + seen < rows_ && (pricing_.work() < limit || wanting.empty()); ++seen)
        if (const Index row = order[cursor++ % rows_]; refill(row)) wanting.push_back(row), ++found;
      sound = settle(std::min<std::size_t>(rows_ / 100, wanting.size() / 20)) ? 0 : sound + seen;
      if (!exactly && cursor >= rows_ && 50 * found < seen) return;
    }
  }

 private:
  // The searches between two rounds of pivots take about as long as those do.
  static constexpr std::size_t kGroupsPerRow = 48;
  // The potentials are put right after this many steps along cycles for each node.
  static constexpr std::size_t kStepsPerNode = 4;

  // The potentials are sums along the tree, and this allows for their rounding.
  double tolerance() const { return 0x1p-46 * basis_.largest_potential(); }

  // Runs of neighbours, in an order in which any stretch is spread over the whole diagram.
  std::vector<Index> scattered_rows() const {
    const std::size_t runs = (rows_ + kGroup - 1) / kGroup;
    std::size_t stride = runs * 618 / 1000;
    while (std::gcd(stride, runs) != 1) ++stride;
    std::vector<Index> order;
    for (std::size_t k = 0; k < runs; ++k) {
      const Index first = static_cast<Index>(k * stride % runs * kGroup);
      for (Index row = first; row < std::min(rows_, first + kGroup); ++row) order.push_back(row);
    }
    return order;
  }

  bool refill(Index row) {
    const std::size_t before = pricing_.work();
    const double bound = basis_.row_potentials()[row] - tolerance();
    const bool found = dispatch([&](auto isa) {
      return pricing_.refill(isa, lists_[row], network_.rows->centres[row], network_.cost, bound,
                             tolerance());
    });
    pulse_.tick(pricing_.work() - before);
    return found;
  }

  // Sweeps until one sweep makes at most `few` pivots. Returns whether there were any.
  bool settle(std::size_t few) {
    for (bool any = false;; any = true) {
      const std::size_t pivots = sweep();
      if (pivots) basis_.update_potentials();
      if (pivots <= few) return any || pivots;
    }
  }

  // Offers each row's best arc at hand, and each way from the diagonal. Returns the number of pivots.
  std::size_t sweep() {
    const double *u = basis_.row_potentials(), *v = basis_.column_potentials();
    std::size_t pivots = 0;
    const auto offer = [&](Index row, Index column, double cost) {
      pivots += basis_.improve(row, column, cost, tolerance() / 2);
      if (basis_.staleness() <= kStepsPerNode * (rows_ + columns_)) return;
      pulse_.tick(basis_.staleness());
      basis_.update_potentials();
    };
    for (Index i = 0; i < rows_; ++i) {
      const Shortlist& list = lists_[i];
      const double least = list.least_value(v);
      if (!(smaller(least, row_exits_[i]) < u[i] - tolerance())) continue;
      if (row_exits_[i] <= least) {
        offer(i, kNone, row_exits_[i]);
        continue;
      }
      unsigned k = 0;
      while (list.value(k, v) != least) ++k;
      offer(i, list.columns[k], list.costs[k]);
    }
    for (Index j = 0; j < columns_; ++j)
      if (column_exits_[j] + v[j] < -tolerance()) offer(kNone, j, column_exits_[j]);
    pulse_.tick(rows_);
    return pivots;
  }

  Network network_;
  Index rows_, columns_;
  Basis basis_;
  Pricing pricing_;
  std::vector<Shortlist> lists_;
  std::vector<double> row_exits_, column_exits_;
  Pulse pulse_;
};

}  // namespace mv::distances
