// Finds the least triangle among three small nodes by trying all, with a bit for each short edge.
#pragma once

#include <cmath>

#include "scales/meter.hpp"
#include "scales/space.hpp"
#include "scales/table.hpp"

namespace mv::scales {

// A triangle with its squared diameter.
struct Triangle {
  Triple points;
  double square;
};

// `Isa` is Avx2 or Baseline.
template <class Space, class Isa>
class SmallTriple {
 public:
  // The points of a node fit the bits of a word.
  static constexpr Index kMostPoints = 64;

  SmallTriple(const Space& space, Triangle& best, Meter& meter)
      : space_(space), best_(best), meter_(meter), bound_(just_below(best.square)) {}

  // Replaces the best triangle by the least one, if that is smaller.
  void improve(Index a, Index b, Index c) {
    const Index first_a = space_[a].first, first_b = space_[b].first, first_c = space_[c].first;
    Word in_a = near(a, b, c), in_b = in_a ? near(b, a, c) : 0, in_c = in_b ? near(c, a, b) : 0;
    Word bc[kMostPoints], known = 0;
    for (; in_a && in_c; in_a &= in_a - 1) {
      const Index p = first_a + lowest_bit(in_a);
      Word ab = row(p, first_b, in_b), ac = ab ? row(p, first_c, in_c) : 0;
      if (!ac) continue;
      for (Word fresh = ab & ~known; fresh; fresh &= fresh - 1)
        bc[lowest_bit(fresh)] = row(first_b + lowest_bit(fresh), first_c, in_c);
      known |= ab;
      meter_.count(count_bits(ab) / 8);
      for (; ab; ab &= ab - 1) {
        const Index i = lowest_bit(ab), q = first_b + i;
        // The bound may have fallen since these bits were found.
        if (!(ac & bc[i]) || !(ac & (bc[i] = row(q, first_c, bc[i])))) continue;
        for (Word both = ac & bc[i]; both; both &= both - 1) offer({p, q, first_c + lowest_bit(both)});
        ab = row(p, first_b, ab) | bit(i), ac = row(p, first_c, ac);
      }
    }
  }

  // Whether any edge between two small nodes is shorter than the best triangle.
  bool has_short_edge(Index a, Index b) {
    const Word in_b = near(b, a, a);
    for (Word in_a = in_b ? near(a, b, b) : 0; in_a; in_a &= in_a - 1)
      if (row(space_[a].first + lowest_bit(in_a), space_[b].first, in_b)) return true;
    return false;
  }

 private:
  static double just_below(double square) { return std::nextafter(square, 0.0); }

  void offer(const Triple& t) {
    meter_.count(2);
    const double square =
        std::max({space_.square(t.a, t.b), space_.square(t.a, t.c), space_.square(t.b, t.c)});
    if (square < best_.square) best_ = {t, square}, bound_ = just_below(square);
  }

  // The points of a node that are within the bound of two boxes.
  Word near(Index id, Index one, Index other) {
    const Node& node = space_[id];
    Word hits = 0;
    for (Index i = 0; i < node.size(); i += kLanes) {
      double to_one[kLanes], to_other[kLanes];
      space_.gaps(node.first + i, one, to_one), space_.gaps(node.first + i, other, to_other);
      hits |= (within(to_one) & within(to_other)) << i;
      meter_.count(2);
    }
    return hits & bits_below(node.size());
  }

  // Those of some points, from `first` on, that are within the bound of point p.
  Word row(Index p, Index first, Word some) {
    Word hits = 0;
    Steps groups = 0;
    for (Word left = some; left; ++groups) {
      const Index i = lowest_bit(left);
      double squares[kLanes];
      space_.squares(space_.point(p), first + i, squares);
      hits |= within(squares) << i;
      left &= ~(bits_below(kLanes) << i);
    }
    meter_.count((groups + 1) / 2);
    return hits & some;
  }

  Word within(const double* squares) const { return lanes_within(Isa{}, squares, bound_); }

  const Space space_;
  Triangle& best_;
  Meter& meter_;
  double bound_;
};

}  // namespace mv::scales
