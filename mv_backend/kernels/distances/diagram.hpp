// A diagram as the distances read it, and a matching of two.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "common/buffer.hpp"

namespace mv::distances {

struct Bar {
  double birth, death;
  Index row;  // In the user's array.

  // How far each end is from the nearest point of the diagonal, in any norm. It cannot overflow.
  double half() const { return death / 2 - birth / 2; }
  bool coincides(const Bar& other) const { return birth == other.birth && death == other.death; }
};

using Bars = std::vector<Bar>;

// For each bar of one list, its partner's place in another, or kNone for the diagonal.
using Partners = std::vector<Index>;

struct Diagram {
  Diagram(const double* ends, std::size_t count) : rows(checked_index(count)) {
    finite.reserve(count);
    for (Index row = 0; row < rows; ++row) {
      const double birth = ends[2 * std::size_t{row}], death = ends[2 * std::size_t{row} + 1];
      if (!(birth < death)) continue;
      const bool no_birth = std::isinf(birth), no_death = std::isinf(death);
      if (no_birth || no_death)
        endless[no_birth + 2 * no_death - 1].push_back({no_birth ? 0 : birth, no_death ? 0 : death, row});
      else
        finite.push_back({birth, death, row});
    }
    std::sort(finite.begin(), finite.end(), [](const Bar& a, const Bar& b) {
      return a.half() != b.half() ? a.half() > b.half() : precedes(a, b);
    });
    for (Bars& kind : endless) std::sort(kind.begin(), kind.end(), precedes);
  }

  static bool precedes(const Bar& a, const Bar& b) {
    return a.birth != b.birth ? a.birth < b.birth : a.death != b.death ? a.death < b.death : a.row < b.row;
  }

  Index rows;
  // Those of positive length, longest first. Equal bars are neighbours.
  Bars finite;
  // Those with no birth, no death, and neither. An infinite end is stored as 0. Each kind is sorted, so
  // that pairing them in order is optimal.
  std::array<Bars, 3> endless;
};

// Calls visit(gap) for each pair of endless bars. Returns false instead if their numbers differ.
template <class Visit>
bool for_endless_gaps(const Diagram& a, const Diagram& b, Visit&& visit) {
  for (std::size_t kind = 0; kind < a.endless.size(); ++kind) {
    const Bars &first = a.endless[kind], &second = b.endless[kind];
    if (first.size() != second.size()) return false;
    for (std::size_t k = 0; k < first.size(); ++k)
      visit(std::abs(first[k].birth - second[k].birth) + std::abs(first[k].death - second[k].death));
  }
  return true;
}

inline Partners inverse(const Partners& partners, std::size_t count) {
  Partners back(count, kNone);
  for (Index i = 0; i < partners.size(); ++i)
    if (partners[i] != kNone) back[partners[i]] = i;
  return back;
}

}  // namespace mv::distances
