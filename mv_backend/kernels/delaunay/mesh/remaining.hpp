// The points of a cloud, in all copies of its cell, that a triangulation has not taken yet.
#pragma once

#include "delaunay/mesh/cloud.hpp"

namespace mv {

template <int D>
class Remaining {
 public:
  // Copies up to `most_shift` cells away count. The cloud must have its tree.
  Remaining(const Cloud<D>& cloud, int most_shift)
      : cloud_(cloud), most_shift_(most_shift), states_(cloud.period.copies) {}

  void take(Place place) {
    State* state = states(place.copy);
    Index at = cloud_.leaves[place.point];
    const Node& leaf = cloud_.nodes[at];
    state[at].taken |= Index{1} << (place.point - leaf.first);
    if (state[at].taken != bits_below(leaf.count)) return;
    for (state[at].taken = kAll; (at = cloud_.parents[at]) != kNone; state[at].taken = kAll)
      if (const Index child = cloud_.nodes[at].first; (state[child].taken & state[child + 1].taken) != kAll)
        return;
  }

  // A point that may lie in a region around `origin`, preferably deep in it. Its `point` is kNone only if
  // none does.
  template <class Region>
  Place find(const Region& region, const Site<D>& origin) {
    int first[3] = {}, last[3] = {};
    const Period<D>& period = cloud_.period;
    if (!period.is_periodic()) return search(region, origin, period.central).place;
    shifts_to_try(region, origin, first, last);
    Found best;
    for (int z = first[2]; z <= last[2]; ++z)
      for (int y = first[1]; y <= last[1]; ++y)
        for (int x = first[0]; x <= last[0]; ++x) {
          typename Period<D>::Shifts by{x, y};
          if constexpr (D == 3) by[2] = z;
          const Found found = search(region, period.moved(origin, by, -1), period.copy(by));
          if (found.depth < best.depth) best = found;
        }
    return best.place;
  }

 private:
  using Node = typename Cloud<D>::Node;
  static constexpr Index kAll = kNone;
  // Large spheres can graze the same leaves over and over. After this many vain visits it is cheaper to
  // insert a leaf's points, which keeps all the searches together linear in the size of the cloud.
  static constexpr Index kMostVisits = 1024;

  struct State {
    Index taken;  // A bit for each point of a leaf, or kAll for any node that has nothing left.
    Index visits;
  };
  struct Found {
    Place place{kNone, 0};
    double depth = kInfinity;
  };

  State* states(Index copy) {
    if (states_[copy].empty()) states_[copy].assign(cloud_.nodes.size(), {0, 0});
    return states_[copy].data();
  }

  template <class Region>
  void shifts_to_try(const Region& region, const Site<D>& origin, int* first, int* last) const {
    const Period<D>& period = cloud_.period;
    for (int k = 0; k < D; ++k)
      if (period.sides[k] > 0) first[k] = -most_shift_, last[k] = most_shift_;
    if constexpr (std::is_same_v<Region, Ball<D>>) {
      const double room = region.limit + (cloud_.bounds.heaviest - origin.weight), slop = cloud_.slop;
      const auto misses = [&](double gap) { return gap > slop && (gap - slop) * (gap - slop) > room; };
      const Vector<D> centre = period.heights(region.centre.data()), at = period.heights(origin.x);
      for (int k = 0; k < D; ++k) {
        const double side = period.sides[k];
        while (first[k] <= last[k] && misses(centre[k] - (cloud_.highest[k] + first[k] * side - at[k])))
          ++first[k];
        while (first[k] <= last[k] && misses((cloud_.lowest[k] + last[k] * side - at[k]) - centre[k]))
          --last[k];
      }
    }
  }

  template <class Region>
  MV_INLINE static double depth(const Region& region, const Site<D>& origin, const double* low,
                                const double* high, double weight) {
    Vector<D> from, to;
    for (int k = 0; k < D; ++k) from[k] = low[k] - origin.x[k], to[k] = high[k] - origin.x[k];
    return region.depth(from, to, weight - origin.weight);
  }

  // Descends into the deeper child first, and stops at the first leaf that has a point to offer.
  template <class Region>
  Found search(const Region& region, const Site<D>& origin, Index copy) {
    const auto depth_of = [&](const Node& node) {
      return depth(region, origin, node.low.data(), node.high.data(), node.heaviest);
    };
    if (states_[copy].empty() && depth_of(cloud_.bounds) > 0) return {};
    State* state = states(copy);
    for (stack_.assign(1, 0); !stack_.empty();) {
      const Index at = stack_.back();
      const Node& node = cloud_.nodes[at];
      stack_.pop_back();
      if (state[at].taken == kAll) continue;
      if (!node.count) {
        const double a = depth_of(cloud_.nodes[node.first]), b = depth_of(cloud_.nodes[node.first + 1]);
        Index* top = stack_.extend(2);
        *top = node.first + (a < b), top += std::max(a, b) <= 0;
        *top = node.first + !(a < b), top += std::min(a, b) <= 0;
        stack_.truncate(top);
        continue;
      }
      Found best;
      for (Word left = bits_below(node.count) & ~Word{state[at].taken}; left; left &= left - 1) {
        const Index point = node.first + lowest_bit(left);
        const Site<D>& site = cloud_.sites[point];
        const double here = depth(region, origin, site.x, site.x, site.weight);
        best.place.point = here < best.depth ? point : best.place.point,
        best.depth = std::min(best.depth, here);
      }
      best.place.copy = copy;
      if (best.depth <= 0 || ++state[at].visits > kMostVisits) return best;
    }
    return {};
  }

  const Cloud<D>& cloud_;
  int most_shift_;
  std::vector<Buffer<State>> states_;  // By copy.
  Buffer<Index> stack_;
};

}  // namespace mv
