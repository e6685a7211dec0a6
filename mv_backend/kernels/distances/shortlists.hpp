// The few arcs that each row keeps at hand, and the search among all columns for better ones.
#pragma once

#include "distances/boxes.hpp"

namespace mv::distances {

// An arc's value is its cost plus its column's potential.
struct Arc {
  double value, cost;
  Index column;
};

struct Shortlist {
  static constexpr unsigned kSize = 16;

  double least_value(const double* potentials) const {
    double even = kInfinity, odd = kInfinity;
    for (unsigned k = 0; k < kSize; k += 2)
      even = smaller(even, value(k, potentials)), odd = smaller(odd, value(k + 1, potentials));
    return smaller(even, odd);
  }

  double value(unsigned k, const double* potentials) const { return costs[k] + potentials[columns[k]]; }

  // Puts these arcs in place of those of the highest values.
  void admit(const Arc* arcs, unsigned count, const double* potentials) {
    std::array<double, kSize> values;
    for (unsigned k = 0; k < kSize; ++k) values[k] = value(k, potentials);
    for (const Arc* arc = arcs; arc != arcs + count; ++arc) {
      const auto worst = std::max_element(values.begin(), values.end()) - values.begin();
      values[worst] = -kInfinity, columns[worst] = arc->column, costs[worst] = arc->cost;
    }
  }

  // The better half of the columns.
  std::array<Index, kSize / 2> best(const double* potentials) const {
    std::array<double, kSize> values;
    for (unsigned k = 0; k < kSize; ++k) values[k] = value(k, potentials);
    std::array<Index, kSize> ranked;
    for (unsigned k = 0; k < kSize; ++k) {
      unsigned rank = 0;
      for (unsigned other = 0; other < k; ++other) rank += values[other] <= values[k];
      for (unsigned other = k + 1; other < kSize; ++other) rank += values[other] < values[k];
      ranked[rank] = columns[k];
    }
    std::array<Index, kSize / 2> half;
    std::copy_n(ranked.begin(), half.size(), half.begin());
    return half;
  }

  std::array<Index, kSize> columns;
  std::array<double, kSize> costs;
};

// Finds a row's arcs of least value, through boxes that know their columns' least potential.
class Pricing {
 public:
  static constexpr unsigned kMostFound = Shortlist::kSize / 2;

  explicit Pricing(const Bars& columns) : boxes_(columns), floors_(boxes_.levels()) {
    for (std::size_t level = 0; level < floors_.size(); ++level)
      floors_[level].assign(boxes_.groups(level) * kGroup, kInfinity);
  }

  void set_potentials(const double* potentials) {
    std::copy_n(potentials, boxes_.entries(0), floors_[0].begin());
    for (std::size_t level = 1; level < floors_.size(); ++level)
      for (std::size_t k = 0; k < boxes_.entries(level); ++k) {
        const double* group = &floors_[level - 1][k * kGroup];
        floors_[level][k] = *std::min_element(group, group + kGroup);
      }
  }

  // Gives `list` the best arcs from `row` whose values lie below `bound`. Returns whether there are any.
  // Differences below `tolerance` are not worth a search.
  template <class Isa>
  bool refill(Isa isa, Shortlist& list, const Bar& row, const Cost& cost, double bound, double tolerance) {
    std::array<Arc, kMostFound> found;
    unsigned count = 0;
    const auto choose = [&](std::size_t level, std::size_t group, const Group& costs) {
      const double* floors = &floors_[level][group * kGroup];
      Group values;
      MV_UNROLL for (std::size_t k = 0; k < values.size(); ++k) values[k] =
          costs[k] + load_lanes(floors + k * kLanes);
      ++work_;
      return within(isa, values, bound);
    };
    boxes_.search(row, cost, false, choose, [&](Index column, double arc_cost) {
      const double value = arc_cost + floors_[0][column];
      if (!(value < bound)) return false;
      count = std::min(count + 1, kMostFound);
      unsigned k = count - 1;
      for (; k > 0 && value < found[k - 1].value; --k) found[k] = found[k - 1];
      found[k] = {value, arc_cost, column};
      if (count == kMostFound) bound = found.back().value - tolerance;
      return false;
    });
    if (count) list.admit(found.data(), count, floors_[0].data());
    return count;
  }

  // How many groups have been looked at.
  std::size_t work() const { return work_; }

 private:
  Boxes boxes_;
  std::vector<std::vector<double>> floors_;
  std::size_t work_ = 0;
};

}  // namespace mv::distances
