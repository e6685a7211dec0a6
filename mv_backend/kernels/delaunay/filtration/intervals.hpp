// Gives simplices their values, and matches those that share a smallest empty sphere.
//
// These form an interval (Bauer and Edelsbrunner). Its top is a simplex whose own smallest sphere is empty.
// The others lack some of the corners in which the centre has a negative barycentric coordinate. So, going
// down in dimension, a simplex that no interval has claimed is the top of its own.
#pragma once

#include "delaunay/filtration/names.hpp"
#include "delaunay/geometry/spheres.hpp"

namespace mv {

template <int D>
class Intervals {
 public:
  // With `prunes`, matched simplices beyond the bound become absent too.
  Intervals(const Job& job, const Buffer<Site<D>>& sites, const Buffer<Code>& codes, const Names<D>& names,
            bool weighted, bool prunes, Filtration& out)
      : job_(job),
        sites_(sites),
        codes_(codes),
        names_(names),
        weighted_(weighted),
        prunes_(prunes),
        out_(out) {}

  // The dimensions above must have been done, and all `partners` start as kNone.
  template <std::size_t N>
  void claim(const Simplices<N>& simplices) {
    const Buffer<Index>& partners = out_.layers[N - 1].partners;
    // The geometry is done in batches, which lets it run in lanes.
    Index tops[kBatch];
    Corners<D, N> corners[kBatch];
    Signs centres[kBatch];
    Interval intervals[kBatch];
    double values[kBatch];
    for (Index next = 0; next < simplices.size(); pulse_.tick(8 * kBatch)) {
      std::size_t count = 0, valued = 0;
      for (; next < simplices.size() && count < kBatch; ++next)
        tops[count] = next, count += partners[next] == kNone;
      for (std::size_t b = 0; b < count; ++b)
        for (std::size_t i = 0; i < N; ++i) corners[b][i] = &sites_[simplices[tops[b]][i]];
      if constexpr (N > 1)
        if (N > 2 || weighted_) place_centres(corners, count, weighted_, centres);
      for (std::size_t b = 0; b < count; ++b) {
        intervals[b] = interval_below(tops[b], simplices[tops[b]], centres[b]);
        corners[valued] = corners[b], valued += intervals[b].needs_value;
      }
      find_values(corners, valued, weighted_, job_.scale, values);
      const double* value = values;
      for (std::size_t b = 0; b < count; ++b)
        mark(tops[b], simplices[tops[b]], intervals[b], intervals[b].needs_value ? *value++ : -kInfinity);
    }
  }

 private:
  static constexpr std::size_t kBatch = 128;

  // Sets of corners of the top simplex, as bits. The piece has those simplices that lack all guards.
  struct Interval {
    unsigned optional, guards;
    bool is_present, is_listed, needs_value;
  };

  template <std::size_t N>
  Interval interval_below(Index top, const std::array<Index, N>& vertices, Signs centre) {
    unsigned guards = 0, optional = centre.negative;
    for (std::size_t i = 0; i < N; ++i)
      guards |= unsigned{number_of(codes_[vertices[i]]) >= out_.rows.size()} << i;
    // On a lattice, a centre often lies in a facet, which then has the same sphere and may join the interval.
    // If that is always the facet without the last such corner, a path gains ever later ones, and has no
    // cycle.
    if (centre.zero && !(optional | guards) && job_.matched) {
      const unsigned last = 1u << highest_bit(centre.zero);
      const auto [q, facet] = descend(N - 1, top, last);
      if (Index& partner = out_.layers[q].partners[facet]; partner == kNone)
        partner = kAbsent, optional = last;
    }
    bool is_listed = !(optional & ~guards) | !job_.matched;
    // A vertex is no free face of an edge to its own copy.
    if (weighted_ && corners_in(optional) == N - 1)
      for (std::size_t i = 1; i < N; ++i)
        is_listed |= number_of(codes_[vertices[i]]) == number_of(codes_[vertices[i - 1]]);
    const bool is_present =
        !(guards & ~optional) & (static_cast<int>(N - 1 - corners_in(optional)) <= job_.top);
    return {optional, guards, is_present, is_listed, static_cast<bool>(is_present & (is_listed | prunes_))};
  }

  template <std::size_t N>
  void mark(Index top, const std::array<Index, N>& vertices, Interval interval, double value) {
    const unsigned optional = interval.optional, guards = interval.guards;
    const bool is_present = interval.is_present && value <= job_.bound && value < kInfinity;
    const unsigned free = optional & ~guards, pivot = free & (0 - free), members = ((1u << N) - 1) & ~guards;
    for (unsigned lacks = optional;; lacks = (lacks - 1) & optional) {
      if (members & ~lacks) {
        const auto [q, face] = descend(N - 1, top, lacks);
        Layer& layer = out_.layers[q];
        if (!is_present || (guards & ~lacks)) {
          layer.partners[face] = kAbsent;
        } else if (interval.is_listed) {
          layer.partners[face] = kCritical, layer.critical.push_back(face), layer.values.push_back(value);
          if (lacks && job_.matched) note_source(q, face, vertices);
        } else {
          layer.partners[face] = lacks & pivot ? descend(N - 1, top, lacks ^ pivot).second : kMatchedDown;
        }
      }
      if (!lacks) break;
    }
  }

  static unsigned corners_in(unsigned set) {
    return (set & 1) + (set >> 1 & 1) + (set >> 2 & 1) + (set >> 3);
  }

  // The dimension and number of the face that lacks some corners.
  std::pair<Index, Index> descend(Index q, Index simplex, unsigned lacks) const {
    for (unsigned k; lacks; lacks ^= 1u << k, --q)
      simplex = out_.layers[q].faces[std::size_t{simplex} * (q + 1) + (k = highest_bit(lacks))];
    return {q, simplex};
  }

  template <std::size_t N>
  void note_source(Index q, Index face, std::array<Index, N> top) {
    top = names_.of(top);
    out_.sources.append({q, face}), out_.sources.append(top.data(), top.data() + N);
    out_.sources.pad(kMostCorners - N, kNone);
  }

  const Job& job_;
  const Buffer<Site<D>>& sites_;
  const Buffer<Code>& codes_;
  const Names<D>& names_;
  bool weighted_, prunes_;
  Filtration& out_;
  Pulse pulse_;
};

}  // namespace mv
