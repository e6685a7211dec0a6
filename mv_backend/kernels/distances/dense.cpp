// Small diagrams: each row in turn takes a column or goes to the diagonal, by a shortest augmenting path.
#include "common/interrupt.hpp"
#include "distances/solvers.hpp"

namespace mv::distances {
namespace {

// A column's price starts at minus its own way to the diagonal, and only rises. So a column that no row
// takes needs no more thought, and the diagonal is one more column, which is always free.
template <class Isa>
class Assignment {
 public:
  Assignment(const Bars& rows, const Bars& columns, const Cost& cost)
      : rows_(rows),
        columns_(columns),
        cost_(cost),
        width_((columns.size() + kGroup - 1) / kGroup * kGroup),
        costs_(rows.size() * width_),
        reach_(width_) {
    std::vector<double> births(width_), deaths(width_);
    for (std::size_t j = 0; j < columns.size(); ++j)
      births[j] = columns[j].birth, deaths[j] = columns[j].death;
    for (std::size_t i = 0; i < rows.size(); ++i)
      for (std::size_t first = 0; first < width_; first += kGroup) {
        const Group group = cost.to_group(rows[i].birth, rows[i].death, &births[first], &deaths[first]);
        MV_UNROLL for (std::size_t k = 0; k < group.size(); ++k)
            store_lanes(&costs_[i * width_ + first + k * kLanes], group[k]);
      }
  }

  const Partners& solve(double cap) {
    partners_.assign(rows_.size(), kNone), owners_.assign(columns_.size(), kNone);
    prices_.assign(width_, kInfinity), exits_.resize(rows_.size());
    for (std::size_t j = 0; j < columns_.size(); ++j)
      prices_[j] = -smaller(cost_.to_diagonal(columns_[j]), cap);
    for (Index row = 0; row < rows_.size(); ++row) {
      exits_[row] = smaller(cost_.to_diagonal(rows_[row]), cap);
      insert(row);
    }
    return partners_;
  }

 private:
  // A row that the search has come to, through the column that it holds.
  struct Step {
    Index row, column;
    double base;             // Add a cost and a price for the length of a path that goes on from here.
    double distance, price;  // Those of the column.
  };

  void insert(Index row) {
    steps_.assign(1, {row, kNone, 0, 0, 0});
    double exit = exits_[row];
    std::size_t exit_step = 0;
    Index column = kNone;
    double distance = relax<true>(steps_[0]);
    for (; distance < exit; distance = relax<false>(steps_.back())) {
      column = nearest(distance);
      const Index owner = owners_[column];
      if (owner == kNone) break;
      const double price = std::exchange(prices_[column], kInfinity);  // That keeps it out of the search.
      reach_[column] = kInfinity;
      const double base = distance - (costs_[owner * width_ + column] + price);
      if (base + exits_[owner] < exit) exit = base + exits_[owner], exit_step = steps_.size();
      steps_.push_back({owner, column, base, distance, price});
    }
    if (!(distance < exit)) column = kNone, distance = exit;
    for (std::size_t k = 1; k < steps_.size(); ++k)
      prices_[steps_[k].column] = steps_[k].price + (distance - steps_[k].distance);
    for (std::size_t k = column == kNone ? exit_step : before(column, steps_.size());;
         k = before(column, k)) {
      partners_[steps_[k].row] = column;
      if (column != kNone) owners_[column] = steps_[k].row;
      if (k == 0) break;
      column = steps_[k].column;
    }
    pulse_.tick(steps_.size() * width_ / kLanes);
  }

  // Lets the paths go on from one more row. Returns the distance to the nearest column.
  template <bool IsFirst>
  double relax(const Step& step) {
    const double *costs = &costs_[step.row * width_], *prices = prices_.data();
    double* reach = reach_.data();
    const Lanes base = step.base;
    Group least;
    least.fill(kInfinity);
    for (std::size_t first = 0, width = width_; first < width; first += kGroup)
      MV_UNROLL for (std::size_t k = 0; k < least.size(); ++k) {
        const std::size_t at = first + k * kLanes;
        Lanes length = load_lanes(costs + at) + load_lanes(prices + at);
        if (!IsFirst) length = smaller(length + base, load_lanes(reach + at));
        store_lanes(reach + at, length);
        least[k] = smaller(least[k], length);
      }
    for (std::size_t k = 1; k < least.size(); ++k) least[0] = smaller(least[0], least[k]);
    double found = lane(least[0], 0);
    for (int k = 1; k < kLanes; ++k) found = smaller(found, lane(least[0], k));
    return found;
  }

  // A column at that distance. A free one ends the search, so it is preferred.
  Index nearest(double distance) const {
    Index found = kNone;
    for (std::size_t first = 0; first < width_; first += 64) {
      Word ties = 0;
      for (std::size_t at = first; at < std::min(first + 64, width_); at += kGroup)
        ties |= at_most<kGroup, 0>(Isa{}, &reach_[at], &distance) << (at - first);
      for (; ties; ties &= ties - 1) {
        found = static_cast<Index>(first + lowest_bit(ties));
        if (owners_[found] == kNone) return found;
      }
    }
    return found;
  }

  // Of the first `count` steps, the one from which a shortest path goes to `column`.
  std::size_t before(Index column, std::size_t count) const {
    std::size_t best = 0;
    double least = kInfinity;
    for (std::size_t k = 0; k < count; ++k)
      if (const double length = steps_[k].base + costs_[steps_[k].row * width_ + column]; length < least)
        least = length, best = k;
    return best;
  }

  const Bars &rows_, &columns_;
  const Cost& cost_;
  std::size_t width_;
  Buffer<double> costs_, reach_, prices_, exits_;
  Buffer<Step> steps_;
  Partners partners_, owners_;
  Pulse pulse_;
};

}  // namespace

Partners match_dense(const Bars& rows, const Bars& columns, const Cost& cost, Cap cap) {
  return dispatch([&](auto isa) {
    Assignment<decltype(isa)> assignment(rows, columns, cost);
    for (;;) {
      const Partners& partners = assignment.solve(cap.value());
      double total = 0;
      for_moves(rows, columns, partners, [&](double x, double y) { total += cost.of_move(x, y); });
      if (!cap.lower(total)) return partners;
    }
  });
}

}  // namespace mv::distances
