// A few bars on a line, at any order. The cost of a move is convex, so no two pairs need cross, and the
// matching is an alignment of the two lists (Needleman and Wunsch).
#include "distances/solvers.hpp"

namespace mv::distances {
namespace {

// Entry (i, j) is the least cost for the first i bars of `a` and the first j of `b`. It is stored by
// i + j and then by i, as the entries with one sum do not depend on each other.
class Table {
 public:
  // `a` is the shorter list.
  Table(const Bars& a, const Bars& b, const Cost& cost, std::vector<double>& room)
      : n_(a.size()), m_(b.size()), width_(n_ + 1 + kGroup), a_(a, cost, false), b_(b, cost, true) {
    if (const std::size_t size = (n_ + m_ + 1) * width_; room.size() < size) room.resize(size);
    entries_ = room.data();
    entries_[0] = 0;
    dispatch([&](auto) {
      for (std::size_t sum = 1; sum <= n_ + m_; ++sum) fill(sum, cost);
    });
  }

  // Goes back from the last entry, along the choices that gave each.
  Partners partners() const {
    Partners found(n_, kNone);
    for (std::size_t i = n_, j = m_; i > 0 && j > 0;) {
      if (at(i, j) == at(i - 1, j) + a_.exits[i - 1])
        --i;
      else if (at(i, j) == at(i, j - 1) + b_.exits[m_ - j])
        --j;
      else
        found[--i] = static_cast<Index>(--j);
    }
    return found;
  }

 private:
  // With a group to spare. The bars of `b` are reversed, so that both lists are read upwards.
  struct List {
    List(const Bars& bars, const Cost& cost, bool reversed)
        : births(bars.size() + kGroup), deaths(births), exits(births) {
      for (std::size_t k = 0; k < bars.size(); ++k) {
        const Bar& bar = bars[reversed ? bars.size() - 1 - k : k];
        births[k] = bar.birth, deaths[k] = bar.death, exits[k] = cost.to_diagonal(bar);
      }
    }

    std::vector<double> births, deaths, exits;
  };

  double at(std::size_t i, std::size_t j) const { return entries_[(i + j) * width_ + i]; }

  // What the last group writes beyond the entries is never used for one.
  void fill(std::size_t sum, const Cost cost) {
    double* const now = entries_ + sum * width_;
    const double* const last = now - width_;
    for (std::size_t i = sum > m_ ? sum - m_ : 1; i <= std::min(n_, sum - 1); i += kGroup) {
      const std::size_t row = i - 1, column = m_ - (sum - i);
      Group x, y;
      MV_UNROLL for (std::size_t k = 0, at = 0; k < x.size(); ++k, at += kLanes) {
        x[k] = absolute(load_lanes(&a_.births[row + at]) - load_lanes(&b_.births[column + at]));
        y[k] = absolute(load_lanes(&a_.deaths[row + at]) - load_lanes(&b_.deaths[column + at]));
      }
      cost.of_moves(x, y);
      MV_UNROLL for (std::size_t k = 0, at = 0; k < x.size(); ++k, at += kLanes) {
        const Lanes paired = load_lanes(last - width_ + row + at) + x[k];
        const Lanes row_alone = load_lanes(last + row + at) + load_lanes(&a_.exits[row + at]);
        const Lanes column_alone = load_lanes(last + i + at) + load_lanes(&b_.exits[column + at]);
        store_lanes(now + i + at, smaller(paired, smaller(row_alone, column_alone)));
      }
    }
    if (sum <= m_) now[0] = last[0] + b_.exits[m_ - sum];
    if (sum <= n_) now[sum] = last[sum - 1] + a_.exits[sum - 1];
  }

  std::size_t n_, m_, width_;
  List a_, b_;
  double* entries_;
};

}  // namespace

Partners match_aligned(const Bars& rows, const Bars& columns, const Cost& cost, Cap) {
  // Fresh pages would take longer than the sums, so each thread keeps its room.
  thread_local std::vector<double> room;
  return Table(rows, columns, cost, room).partners();
}

}  // namespace mv::distances
