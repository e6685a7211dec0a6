// The coboundary of a cochain, on the triangles whose squared diameter is between `now` and a horizon.
//
// It is a sum of single triangles and of triples of nodes, which are split only when they may hold the first
// triangle.
#pragma once

#include "scales/lunes.hpp"
#include "scales/triangles.hpp"
#include "scales/triples.hpp"

namespace mv::scales {

// Covers the third vertices of a block's triangles by clusters, or by nodes of the block's size.
template <class Space, class Visit>
void for_third_nodes(const Space& space, const Block& block, const Window& window, Meter& meter,
                     Visit visit) {
  meter.check();
  const Index a = block.a, b = block.b;
  if (space.gap(a, b) > window.horizon) return;
  const double finest = std::max({space[a].diagonal, space[b].diagonal, kCluster * window.now});
  space.around(a, a, window.horizon, [&](Index c) {
    meter.count(2);
    if (c == b || std::max(space.gap(a, c), space.gap(b, c)) > window.horizon) return false;
    if (space[c].holds(space[b]) || space[c].diagonal > finest) return true;
    return visit(c), false;
  });
}

template <class Space>
class Coboundary {
 public:
  Coboundary(const Space& space, const Field& field, Meter& meter)
      : space_(space),
        field_(field),
        meter_(meter),
        lunes_(space, meter),
        triangles_(space.size(), field),
        triples_(space, field, window_, meter) {}

  // The coboundary is zero on all triangles below this.
  double now() const { return window_.now; }
  std::size_t size() const { return triangles_.size() + 2 * triples_.size(); }

  // Starts again from zero, with room for a cochain of `blocks`.
  void reset(double now, double horizon, std::size_t blocks) {
    window_ = {now, horizon};
    triangles_.clear(4 * blocks), triples_.clear();
    meter_.count(8);
  }

  // A hint that z, or a part of its coboundary, is about to be added. It saves searching if z is compressed.
  // The searches of all parts may share a horizon, and bring it down to any triangle that does not cancel.
  void follow(const CochainReader<Space>& z, std::atomic<double>* shared_horizon = nullptr) {
    triples_.follow(z), shared_horizon_ = shared_horizon;
  }

  void add(const Block& block) {
    const Index a = block.a, b = block.b;
    if (!space_.is_point(a) || !space_.is_point(b))
      return for_third_nodes(space_, block, window_, meter_,
                             [&](Index c) { add(Triple{a, b, c}, block.value); });
    meter_.check();
    if (space_.gap(a, b) <= window_.horizon) survey(space_.edge(a, b)), add_surveyed(block.value, true);
  }

  void add(const Triple& triple, Coeff value) { triples_.add(triple, value); }

  void add(const Edge& last, const Buffer<Term>& terms) {
    for (const Term& term : terms) triangles_.add(last, term);
  }

  // Removes the first triangles that are not zero: all those with one last edge. False if there are none.
  bool pop(Edge& last, Buffer<Term>& terms) {
    for (;;) {
      meter_.check();
      if (shared_horizon_) {
        lower(*shared_horizon_, triples_.expected());
        window_.horizon = *shared_horizon_;
      }
      if (triples_.may_reach(std::min(triangles_.first_square(), window_.horizon))) {
        triples_.refine([&](const Triple& t, Coeff value) {
          survey(space_.edge(t.a, t.b), t.c), add_surveyed(value, true);
        });
        continue;
      }
      if (triangles_.first_square() > window_.horizon) return window_.now = window_.horizon, false;
      last = triangles_.pop(terms);
      window_.now = last.value;
      meter_.count(6);
      if (!terms.empty()) return true;
    }
  }

  struct Lune {
    Index first = kNone, size = 0;
  };

  // Finds an edge's triangles, for `add_surveyed`. The lune is complete if the edge is no longer than `now`.
  Lune survey(const Edge& edge, Index within = kNone) {
    surveyed_ = edge;
    apexes_.clear(), deferred_.clear();
    Lune lune;
    const auto skip = [&](Index node, double gap) {
      if (space_[node].diagonal > window_.now || node == within) return false;
      const Node& box = space_[node];
      if (box.holds(space_[edge.u]) || box.holds(space_[edge.v])) return false;
      if (std::max(gap, edge.value) > window_.now) return deferred_.push_back(node), true;
      return edge.value < window_.now &&
             std::max(space_.span(edge.u, node), space_.span(edge.v, node)) < window_.now;
    };
    lunes_.search(edge, within, window_.horizon, skip, [&](const Apex& apex) {
      if (std::max(apex.reach(), edge.value) < window_.now) return;
      apexes_.push_back(apex);
      if (apex.is_in_lune(edge)) lune.first = std::min(lune.first, apex.w), ++lune.size;
    });
    return lune;
  }

  // Adds the coboundary of the surveyed edge, with or without the triangles of which it is the last edge.
  void add_surveyed(Coeff value, bool with_lune) {
    const Index u = surveyed_.u, v = surveyed_.v;
    for (const Apex& apex : apexes_) {
      const Index w = apex.w;
      const Edge uw = Edge::of(apex.to_u, u, w), vw = Edge::of(apex.to_v, v, w);
      const bool is_vw = uw < vw;
      const Edge last = is_vw ? vw : uw;
      if (surveyed_ < last)
        triangles_.add(last, {is_vw ? u : v, field_.with_sign(value, is_vw ? w < v : u < w)});
      else if (with_lune)
        triangles_.add(surveyed_, {w, value});
    }
    meter_.count(4 * apexes_.size());
    for (const Index node : deferred_) triples_.add({u, v, node}, value);
  }

 private:
  const Space space_;
  const Field field_;
  Meter& meter_;
  Lunes<Space> lunes_;
  Window window_;
  Triangles triangles_;
  Triples<Space> triples_;
  std::atomic<double>* shared_horizon_ = nullptr;

  Edge surveyed_{};
  Buffer<Apex> apexes_;
  Buffer<Index> deferred_;  // Dense nodes whose triangles with the surveyed edge are all after `now`.
};

}  // namespace mv::scales
