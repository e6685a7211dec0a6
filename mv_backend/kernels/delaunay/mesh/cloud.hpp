// Distinct points in the order of a curve, their periodic copies, and a tree of boxes over them.
#pragma once

#include "delaunay/geometry/period.hpp"
#include "delaunay/geometry/predicates.hpp"
#include "delaunay/mesh/curve.hpp"

namespace mv {

// A point of the cloud in one copy of the periodic cell.
struct Place {
  Index point, copy;
};

template <int D>
class Cloud {
 public:
  static constexpr Index kLeafPoints = 24;  // Scanning this many is about as quick as descending further.

  struct Node {
    Vector<D> low, high;
    double heaviest;
    Index first, count;  // A leaf's points. Other nodes have no count, and the children first and first + 1.
  };

  Cloud(const Table& table, const PeriodTable& cell) : period(cell) {
    Curve<D> curve(table);
    rows = std::move(curve.rows), splits_ = std::move(curve.splits);
    sites.resize(rows.size());
    for (Index i = 0; i < rows.size(); ++i) {
      std::copy_n(table.coordinates + std::size_t{rows[i]} * D, D, sites[i].x);
      sites[i].weight = table.weight(rows[i]);
    }
    bounds = enclose(0, size());
    for (const Site<D>& site : sites) spread = std::max(spread, bounds.heaviest - site.weight);
    for (int k = 0; k < D; ++k) {
      diameter += bounds.high[k] - bounds.low[k];
      for (const double x : period.vectors[k]) diameter += 4 * period.reach * std::abs(x);
    }
    lowest = bounds.low, highest = bounds.high;
    if (period.is_skew) measure_heights();
    choose_frame();
  }

  Index size() const { return static_cast<Index>(sites.size()); }

  Site<D> at(Place place) const {
    const Site<D>& site = sites[place.point];
    return place.copy == period.central ? site : period.moved(site, period.shifts(place.copy));
  }

  void build_tree() {
    nodes.resize(1), parents.assign(1, kNone), leaves.resize(size());
    split(0, 0, size());
  }

  Buffer<Site<D>> sites;
  Buffer<Index> rows;  // In the table.
  Period<D> period;
  Node bounds;
  Vector<D> lowest, highest;        // Of the heights.
  double slop = 0;                  // Above the rounding error of any height.
  double diameter = 0, spread = 0;  // Bounds on any distance, also between copies, and on any gap in weight.
  // A first simplex. If the points span too few dimensions, `apexes` complete it, and every cell is then a
  // simplex of the flat triangulation joined with them.
  std::vector<Place> frame;
  std::vector<Site<D>> apexes;
  Buffer<Node> nodes;
  Buffer<Index> parents, leaves;  // By node, and by point.

 private:
  void measure_heights() {
    lowest.fill(kInfinity), highest.fill(-kInfinity);
    for (const Site<D>& site : sites) {
      const Vector<D> at = period.heights(site.x);
      for (int k = 0; k < D; ++k)
        lowest[k] = std::min(lowest[k], at[k]), highest[k] = std::max(highest[k], at[k]);
    }
    // The centre of a sphere may be 2^20 diameters away.
    slop = 0x1p-26 * diameter;
    for (int k = 0; k < D; ++k) slop += 0x1p-46 * std::abs(bounds.low[k]);
  }

  Node enclose(Index first, Index end) const {
    Node node{{}, {}, -kInfinity, first, end - first};
    node.low.fill(kInfinity), node.high.fill(-kInfinity);
    for (Index i = first; i < end; ++i) {
      for (int k = 0; k < D; ++k)
        node.low[k] = std::min(node.low[k], sites[i].x[k]),
        node.high[k] = std::max(node.high[k], sites[i].x[k]);
      node.heaviest = std::max(node.heaviest, sites[i].weight);
    }
    return node;
  }

  void split(Index at, Index first, Index end) {
    pulse_.tick(kLeafPoints);
    if (end - first <= kLeafPoints) {
      nodes[at] = enclose(first, end);
      return std::fill(leaves.data() + first, leaves.data() + end, at);
    }
    const std::uint16_t *begin = splits_.data() + first + 1, *stop = splits_.data() + end;
    std::uint16_t coarsest = *begin;
    for (const std::uint16_t* next = begin; next != stop; ++next) coarsest = std::min(coarsest, *next);
    const auto middle = static_cast<Index>(std::find(begin, stop, coarsest) - splits_.data());
    const auto child = static_cast<Index>(nodes.size());
    nodes.extend(2), parents.pad(2, at);
    split(child, first, middle), split(child + 1, middle, end);
    const Node &a = nodes[child], &b = nodes[child + 1];
    nodes[at] = {{}, {}, std::max(a.heaviest, b.heaviest), child, 0};
    for (int k = 0; k < D; ++k)
      nodes[at].low[k] = std::min(a.low[k], b.low[k]), nodes[at].high[k] = std::max(a.high[k], b.high[k]);
  }

  void choose_frame() {
    std::vector<Site<D>> chosen;
    const auto widens = [&](const Site<D>& site) {
      if (chosen.size() > D) return false;
      chosen.push_back(site);
      Corners<D, D + 1> p{};
      for (std::size_t i = 0; i < chosen.size(); ++i) p[i] = &chosen[i];
      bool is_new = chosen.size() <= D || orientation<D>(p);
      if constexpr (D == 3)
        if (chosen.size() == 3) is_new = signs<Normal>(Corners<D, 3>{p[0], p[1], p[2]}, false).zero != 0b111;
      if (!is_new) chosen.pop_back();
      return is_new;
    };
    for (Index i = 0; i < size() && chosen.size() <= D; ++i, pulse_.tick())
      if (widens(sites[i])) frame.push_back({i, period.central});
    for (int k = 0; k < D; ++k)
      if (const Place copy{0, period.central + period.strides[k]}; period.sides[k] > 0 && widens(at(copy)))
        frame.push_back(copy);
    for (int k = 0; k < D; ++k) {
      Site<D> apex = sites[0];
      apex.x[k] = std::max(apex.x[k] + (diameter > 0 ? diameter : 1), std::nextafter(apex.x[k], kInfinity));
      if (widens(apex)) apexes.push_back(apex), diameter += apex.x[k] - sites[0].x[k];
    }
  }

  Buffer<std::uint16_t> splits_;
  Pulse pulse_;
};

}  // namespace mv
