// The methods for the finite bars of two diagrams. Each takes them longest first, and neither list is empty.
#pragma once

#include "distances/cost.hpp"

namespace mv::distances {

// Ways to the diagonal are capped, which changes no optimum while the cap exceeds the optimal cost.
// Rounding is relative to the dearest of them, so a solver lowers the cap until it is near that cost.
class Cap {
 public:
  // `cap` is above the optimal cost, or infinite.
  Cap(const Bars& a, const Bars& b, const Cost& cost, double cap)
      : value_(smaller(cap, larger(cost.to_diagonal(a[0]), cost.to_diagonal(b[0])))) {}

  double value() const { return value_; }

  // Given the cost that was found under the cap, returns whether to solve again under a lower one.
  bool lower(double found) { return found > 0 && value_ > 256 * found && (value_ = 2 * found, true); }

 private:
  double value_;
};

// Calls visit(x, y) with the move of each pair of a matching, and of each bar that goes to the diagonal.
template <class Visit>
void for_moves(const Bars& a, const Bars& b, const Partners& partners, Visit&& visit) {
  std::vector<char> is_taken(b.size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (const Index j = partners[i]; j == kNone)
      visit(a[i].half(), a[i].half());
    else
      is_taken[j] = true, visit(std::abs(a[i].birth - b[j].birth), std::abs(a[i].death - b[j].death));
  }
  for (std::size_t j = 0; j < b.size(); ++j)
    if (!is_taken[j]) visit(b[j].half(), b[j].half());
}

// Shortest augmenting paths in the matrix of all costs. Quickest if `rows` is the shorter list.
Partners match_dense(const Bars& rows, const Bars& columns, const Cost& cost, Cap cap);

// The network simplex method, from coarse scales to fine. Quickest if `rows` is the longer list.
Partners match_sparse(const Bars& rows, const Bars& columns, const Cost& cost, Cap cap);

// Whether all the bars have one birth, or all have one death.
bool lie_on_a_line(const Bars& a, const Bars& b);

// For a few such bars, at any order. `rows` is the shorter list, and the cap is not needed.
Partners match_aligned(const Bars& rows, const Bars& columns, const Cost& cost, Cap cap);

// For any number of them, at order 1.
Partners match_on_line(const Bars& a, const Bars& b, double norm);

}  // namespace mv::distances
