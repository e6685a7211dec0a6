// Shortest augmenting paths in the matrix of all costs between two small diagrams.
#pragma once

#include <cstring>
#include <numeric>

#include "distances/cost.hpp"

namespace mv::distances {

// A tag in the lowest bits of a length says whose it is, so that one minimum finds both.
MV_INLINE Lanes tagged(const Lanes& length, Word mask, const Word* tags) {
  return or_bits(and_bits(length, Lanes::of_bits(~mask)), Lanes::load_bits(tags));
}

// One diagram's part of the state. The shares of two bars add up to at most the cost of pairing them, and
// to exactly that if they are paired. A bar whose share equals its exit, which is the cost of its way to
// the diagonal, needs no partner. Once every bar has that or a partner, the matching is optimal.
struct Side {
  // Of every `stride`-th bar. Each sample holds that of twice the stride at its odd places.
  Side(const Bars& bars, std::size_t stride, const Cost& cost, double cap)
      : size(static_cast<Index>(bars.size() / stride)),
        width((size + kGroup - 1) / kGroup * kGroup),
        taken(2 * bit(highest_bit(width - 1))),
        births(width, 0),
        deaths(width, 0),
        exits(size),
        shares(width, -kInfinity),
        tags(width),
        partners(size, kNone) {
    for (Index k = 0; k < size; ++k) {
      const Bar& bar = bars[(k + 1) * stride - 1];
      births[k] = bar.birth, deaths[k] = bar.death;
      exits[k] = smaller(cost.to_diagonal(bar), cap), shares[k] = 0;
    }
    std::iota(tags.begin(), tags.end(), Word{0});
  }

  void pair(Index bar, Index partner) {
    partners[bar] = partner, tags[bar] = partner == kNone ? bar : bar | taken;
  }

  Index size, width;  // The arrays are filled up to whole groups.
  Word taken;         // This bit of a tag makes a bar that has a partner lose a tie.
  Buffer<double> births, deaths, exits, shares;
  Buffer<Word> tags;
  Partners partners;
};

// Searches from the bars of one side. A bar that has a partner, or needs none, stays so.
class Paths {
 public:
  // The costs are kept in `room`.
  Paths(Side& rows, Side& columns, const Cost& cost, Buffer<double>& room)
      : rows_(rows),
        columns_(columns),
        cost_(cost),
        width_(columns.width),
        reach_(width_),
        steps_(rows.size),
        costs_(rows.size, nullptr) {
    room.resize(rows.size * width_ + kLanes);
    constexpr std::size_t kBytes = sizeof(Lanes);
    unused_ =
        room.data() + (kBytes - reinterpret_cast<std::uintptr_t>(room.data()) % kBytes) / sizeof(double);
  }

  // Finds a partner for a row that has none, or raises its share to its exit.
  void settle(Index row) {
    std::size_t count = 1, exit_step = 0;
    steps_[0] = {row, kNone, -rows_.shares[row], 0, 0};
    double exit = steps_[0].base + rows_.exits[row];
    Index column = relax<true>(steps_[0]);
    while (column != kNone && reach_[column] < exit && columns_.partners[column] != kNone) {
      const Index owner = columns_.partners[column];
      // The infinities keep the column out of the rest of the search.
      const double distance = std::exchange(reach_[column], kInfinity), base = distance - rows_.shares[owner];
      steps_[count] = {owner, column, base, distance, std::exchange(columns_.shares[column], -kInfinity)};
      if (base + rows_.exits[owner] < exit) exit = base + rows_.exits[owner], exit_step = count;
      column = relax<false>(steps_[count++]);
    }
    if (column != kNone && !(reach_[column] < exit)) column = kNone;
    const double length = column == kNone ? exit : reach_[column];
    for (std::size_t k = 0; k < count; ++k) {
      rows_.shares[steps_[k].row] += length - steps_[k].distance;
      if (k) columns_.shares[steps_[k].column] = steps_[k].share - (length - steps_[k].distance);
    }
    for (std::size_t k = column == kNone ? exit_step : before(column, count);; k = before(column, k)) {
      rows_.pair(steps_[k].row, column);
      if (column != kNone) columns_.pair(column, steps_[k].row);
      if (k == 0) return;
      column = steps_[k].column;
    }
  }

  // Lowers the columns' shares to what this share of a row leaves them.
  void allow_for(Index row, double share) {
    const double* costs = costs_of(row);
    double* shares = columns_.shares.data();
    for (std::size_t at = 0, width = width_; at < width; at += kLanes)
      store_lanes(shares + at, smaller(load_lanes(shares + at), load_lanes(costs + at) - share));
  }

 private:
  // A row that the search has come to, through the column that it holds.
  struct Step {
    Index row, column;
    double base;             // Add a cost and take a share, for the length of a path that goes on from here.
    double distance, share;  // Those of the column.
  };

  const double* costs_of(Index row) {
    if (costs_[row]) return costs_[row];
    const Cost cost = cost_;  // Copies, which the stores cannot be suspected of changing.
    const double birth = rows_.births[row], death = rows_.deaths[row];
    const double *births = columns_.births.data(), *deaths = columns_.deaths.data();
    double* const costs = std::exchange(unused_, unused_ + width_);
    for (std::size_t first = 0, width = width_; first < width; first += kGroup) {
      const Group group = cost.to_group(birth, death, births + first, deaths + first);
      MV_UNROLL for (std::size_t k = 0; k < group.size(); ++k)
          store_lanes(costs + first + k * kLanes, group[k]);
    }
    return costs_[row] = costs;
  }

  // Lets the paths go on from one more row. Returns the nearest column that has not been reached, if any.
  template <bool IsFirst>
  Index relax(const Step& step) {
    const double *costs = costs_of(step.row), *shares = columns_.shares.data();
    const Word *tags = columns_.tags.data(), mask = 2 * columns_.taken - 1;
    double* reach = reach_.data();
    const Lanes base = step.base;
    Group least;
    MV_UNROLL for (std::size_t k = 0; k < least.size(); ++k) least[k] = kInfinity;
    for (std::size_t first = 0, width = width_; first < width; first += kGroup) {
      MV_UNROLL for (std::size_t k = 0; k < least.size(); ++k) {
        const std::size_t at = first + k * kLanes;
        Lanes length = load_lanes(costs + at) - load_lanes(shares + at) + base;
        if (!IsFirst) length = smaller(length, load_lanes(reach + at));
        store_lanes(reach + at, length);
        least[k] =
            smaller(tagged(length, mask, tags + at), least[k]);  // A tagged infinity is NaN, and loses.
      }
    }
    for (std::size_t k = 1; k < least.size(); ++k) least[0] = smaller(least[0], least[k]);
    double found = lane(least[0], 0);
    for (int k = 1; k < kLanes; ++k) found = smaller(found, lane(least[0], k));
    Word bits;
    std::memcpy(&bits, &found, sizeof bits);
    return found == kInfinity ? kNone : static_cast<Index>(bits & (columns_.taken - 1));
  }

  // Of the first `count` steps, the one from which a shortest path goes to `column`.
  std::size_t before(Index column, std::size_t count) const {
    std::size_t best = 0;
    double least = kInfinity;
    for (std::size_t k = 0; k < count; ++k)
      if (const double length = steps_[k].base + costs_[steps_[k].row][column]; length < least)
        least = length, best = k;
    return best;
  }

  Side &rows_, &columns_;
  const Cost& cost_;
  std::size_t width_;
  Buffer<double> reach_;
  Buffer<Step> steps_;
  Buffer<const double*> costs_;  // A row's are worked out when a search first comes to it.
  double* unused_;
};

}  // namespace mv::distances
