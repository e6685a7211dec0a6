// What it costs to move a bar: the length of the move in the ground norm, to the power of the order.
#pragma once

#include <array>

#include "common/bits.hpp"
#include "distances/diagram.hpp"
#include "distances/elementary.hpp"

namespace mv::distances {

// Costs are worked out for this many moves at a time, which repays asking what the norm and the order are.
constexpr unsigned kGroup = 16;
using Group = std::array<Lanes, kGroup / kLanes>;

// A fixed power of numbers that are not negative.
class Power {
 public:
  explicit Power(double exponent)
      : exponent_(exponent),
        whole_(exponent == std::floor(exponent) && exponent <= 64 ? static_cast<unsigned>(exponent) : 0) {}

  bool is_one() const { return whole_ == 1; }

  template <std::size_t N>
  MV_INLINE void raise(std::array<Lanes, N>& x) const {
    if (is_one()) return;
    if (whole_ == 0) {
      for (Lanes& each : x) each = if_less(each, 1e-300, 0.0, exponential(logarithm(each) * exponent_));
      return;
    }
    const std::array<Lanes, N> base = x;
    for (unsigned place = highest_bit(whole_); place-- > 0;) {
      MV_UNROLL for (std::size_t k = 0; k < N; ++k) x[k] = x[k] * x[k];
      if (whole_ >> place & 1) MV_UNROLL for (std::size_t k = 0; k < N; ++k) x[k] = x[k] * base[k];
    }
  }

 private:
  double exponent_;
  unsigned whole_;  // The exponent if it is a small integer, or else 0.
};

class Cost {
 public:
  // Lengths are measured in `unit`, which the caller chooses so that the powers that matter are finite.
  Cost(double order, double norm, double unit = 1)
      : kind_(norm == kInfinity ? kLargest
              : norm == 1       ? kSum
              : norm != 2       ? kOther
              : order == 2      ? kSquares
                                : kEuclidean),
        scale_(1 / unit),
        order_(kind_ == kSquares ? 1 : order),
        norm_(norm),
        root_(1 / norm) {}

  // Replaces each `x` by the cost of the move (x, y). Neither is negative, and `y` is used up.
  template <std::size_t N>
  MV_INLINE void of_moves(std::array<Lanes, N>& x, std::array<Lanes, N>& y) const {
    if (scale_ != 1) MV_UNROLL for (std::size_t k = 0; k < N; ++k) x[k] = x[k] * scale_, y[k] = y[k] * scale_;
    if (kind_ == kLargest) {
      MV_UNROLL for (std::size_t k = 0; k < N; ++k) x[k] = larger(x[k], y[k]);
    } else if (kind_ == kSum) {
      MV_UNROLL for (std::size_t k = 0; k < N; ++k) x[k] = x[k] + y[k];
    } else if (kind_ != kOther) {
      MV_UNROLL for (std::size_t k = 0; k < N; ++k) x[k] = x[k] * x[k] + y[k] * y[k];
      if (kind_ == kEuclidean) MV_UNROLL for (std::size_t k = 0; k < N; ++k) x[k] = square_root(x[k]);
    } else {
      // Only the ratio of the two is raised to the norm, which may be large.
      for (std::size_t k = 0; k < N; ++k) {
        const Lanes longer = larger(x[k], y[k]);
        y[k] = smaller(smaller(x[k], y[k]), 1e300) / larger(longer, 1e-300), x[k] = longer;
      }
      norm_.raise(y);
      for (Lanes& each : y) each = each + 1.0;
      root_.raise(y);
      for (std::size_t k = 0; k < N; ++k) x[k] = x[k] * y[k];
    }
    order_.raise(x);
  }

  // From one bar to each of a group.
  MV_INLINE Group to_group(double birth, double death, const double* births, const double* deaths) const {
    Group x, y;
    MV_UNROLL for (std::size_t k = 0; k < x.size(); ++k) {
      x[k] = absolute(load_lanes(births + k * kLanes) - birth);
      y[k] = absolute(load_lanes(deaths + k * kLanes) - death);
    }
    of_moves(x, y);
    return x;
  }

  // These agree to the bit with the costs of groups.
  double of_move(double x, double y) const {
    if (is_plain_) return kind_ == kLargest ? larger(x, y) : x * x + y * y;
    return of_any_move(x, y);
  }
  double between(const Bar& a, const Bar& b) const {
    return of_move(std::abs(a.birth - b.birth), std::abs(a.death - b.death));
  }
  double to_diagonal(const Bar& bar) const { return of_move(bar.half(), bar.half()); }

 private:
  enum Kind { kLargest, kSum, kSquares, kEuclidean, kOther };

  MV_NOINLINE double of_any_move(double x, double y) const {
    std::array<Lanes, 1> one{x}, other{y};
    of_moves(one, other);
    return lane(one[0], 0);
  }

  Kind kind_;
  double scale_;
  Power order_, norm_, root_;
  bool is_plain_ = scale_ == 1 && order_.is_one() && (kind_ == kLargest || kind_ == kSquares);
};

// Bit k is set where the k-th of the group is at most `bound`.
template <class Isa>
MV_INLINE Word within(Isa isa, const Group& group, double bound) {
  return at_most<kGroup, 0>(isa, reinterpret_cast<const double*>(group.data()), &bound);
}

MV_INLINE double member(const Group& group, unsigned k) { return lane(group[k / kLanes], k % kLanes); }

}  // namespace mv::distances
