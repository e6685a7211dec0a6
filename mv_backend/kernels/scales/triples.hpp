// A sum of triples of nodes. A triple has one value on all the triangles with a vertex in each of its nodes.
#pragma once

#include <cmath>
#include <cstring>

#include "scales/cochain.hpp"
#include "scales/least_triangle.hpp"

namespace mv::scales {

// The squared diameters that matter. A coboundary is known to be zero below `now`.
struct Window {
  double now = 0, horizon = 0;
};

inline void lower(std::atomic<double>& bound, double square) {
  for (double known = bound; square < known && !bound.compare_exchange_weak(known, square);) continue;
}

template <class Space>
class Triples {
 public:
  Triples(const Space& space, const Field& field, Window& window, Meter& meter)
      : space_(space), field_(field), window_(window), meter_(meter), least_(space, meter) {}

  std::size_t size() const { return sums_.size(); }

  void clear() {
    waiting_.clear(), fresh_.clear();
    if (size()) sums_.clear();
    guide_ = nullptr, expected_ = kInfinity;
  }

  // Says that the sum is the coboundary of z. Searches then stop at the first triangle that is known not to
  // cancel, which is likely the pivot. This affects only how far they look.
  void follow(const CochainReader<Space>& z) { guide_ = &z; }
  // The least square found so far on which that coboundary is not zero.
  double expected() const { return expected_; }

  // `value` is for the vertices in the order of the nodes.
  void add(Triple triple, Coeff value) {
    auto& [a, b, c] = triple;
    const double now = window_.now, gap = std::max({space_.gap(a, b), space_.gap(a, c), space_.gap(b, c)});
    meter_.count(10);
    if (gap > window_.horizon) return;
    if (gap < now && space_.span(a, b) < now && space_.span(a, c) < now && space_.span(b, c) < now) return;
    const auto order = [&](Index& x, Index& y) {
      if (y < x) std::swap(x, y), value = field_.negate(value);
    };
    order(a, b), order(b, c), order(a, b);
    const Index number = sums_.insert(triple, {0, false});
    Sum& sum = sums_[number].value;
    sum.value = field_.add(sum.value, value);
    if (std::exchange(sum.is_queued, true)) return;
    const double diagonal = std::max({space_[a].diagonal, space_[b].diagonal, space_[c].diagonal});
    fresh_.push_back({std::max(gap, now), diagonal, number, Known::kBoxes});
  }

  // Whether a triple may have a triangle of at most this square.
  bool may_reach(double square) {
    // Most triples cancel as soon as their neighbours are added, and so never enter the heap.
    for (const Waiting& item : fresh_) {
      Sum& sum = sums_[item.number].value;
      if ((sum.is_queued = sum.value != 0)) waiting_.push(item);
    }
    fresh_.clear();
    return !waiting_.empty() && waiting_.top().square <= square;
  }

  // Moves `now` up to the first triple, and puts it off until its first triangle, or splits it if that is
  // due. One that is down to an edge and a node goes to `take(triple, value)` instead.
  template <class Take>
  void refine(Take&& take) {
    const Waiting item = waiting_.pop();
    window_.now = item.square;
    meter_.count(12);
    Triple triple = sums_[item.number].key;
    Sum& sum = sums_[item.number].value;
    const bool has_edge = space_.is_point(triple.b);  // Points have the lowest numbers, so they come first.
    if (sum.value && item.known != Known::kTriangle && !has_edge) {
      const Waiting later = search(triple, item);
      if (later.square > window_.horizon) return void(sum = {0, false});
      if (later.square > window_.now) return waiting_.push(later);
    }
    const Coeff value = std::exchange(sum, {0, false}).value;
    if (!value) return;
    if (has_edge) return take(triple, value);
    Index* top = space_.outranks(triple.a, triple.b) ? &triple.a : &triple.b;
    if (space_.outranks(triple.c, *top)) top = &triple.c;
    const Node& split = space_[*top];
    for (const Index child : {split.left, split.right}) *top = child, add(triple, value);
  }

 private:
  // A search looks ahead to the next number with this many bits after its first: about 5% further in length.
  static constexpr unsigned kSearchBits = 3;

  struct Sum {
    Coeff value;
    bool is_queued;
  };

  // Where a triple's square comes from: its boxes, a search that found nothing below it, or a triangle.
  enum class Known { kBoxes, kSearch, kTriangle };

  // Larger triples come first at one square, so that their parts can cancel smaller ones.
  struct Waiting {
    double square, diagonal;  // No triangle of the triple is between `now` and this square.
    Index number;
    Known known;

    bool operator<(const Waiting& other) const {
      return square < other.square || (square == other.square && diagonal > other.diagonal);
    }
  };

  Waiting search(const Triple& triple, const Waiting& item) {
    if (expected_ <= window_.now) expected_ = kInfinity;
    double limit = std::min(look_ahead(), std::nextafter(window_.horizon, kInfinity));
    if (guide_) {
      // A second search looks at least the usual way ahead, or each pivot would repeat it.
      const double expected = std::nextafter(std::min(expected_, window_.horizon), kInfinity);
      limit = item.known == Known::kBoxes ? expected : std::max(limit, expected);
    }
    const auto [t, least] = least_.find(triple, window_.now, limit);
    if (guide_ && window_.now < least && least < std::min(limit, expected_) && is_guide_broken_on(t))
      expected_ = least;
    return {least, item.diagonal, item.number, least < limit ? Known::kTriangle : Known::kSearch};
  }

  bool is_guide_broken_on(const Triple& t) const {
    const CochainReader<Space>& z = *guide_;
    return field_.add(field_.add(z(t.a, t.b, meter_), z(t.b, t.c, meter_)), z(t.c, t.a, meter_));
  }

  // Triples that are put off to the same square come back largest first.
  double look_ahead() const {
    Word bits;
    std::memcpy(&bits, &window_.now, sizeof bits);
    bits = (bits | bits_below(52 - kSearchBits)) + 1;
    double square;
    std::memcpy(&square, &bits, sizeof bits);
    return square;
  }

  const Space space_;
  const Field field_;
  Window& window_;
  Meter& meter_;
  LeastTriangle<Space> least_;
  Table<Triple, Sum> sums_;
  Heap<Waiting> waiting_;
  Buffer<Waiting> fresh_;

  const CochainReader<Space>* guide_ = nullptr;
  double expected_ = kInfinity;
};

}  // namespace mv::scales
