// Writes a cocycle's values between two clusters as a few large blocks.
#pragma once

#include "scales/cochain.hpp"
#include "scales/lunes.hpp"
#include "scales/tangent.hpp"

namespace mv::scales {

template <class Space>
class BlockWriter {
 public:
  // It appends to `blocks`, and writes anything at all once the meter is past the `deadline`.
  BlockWriter(const Space& space, const Field& field, const CochainReader<Space>& z, double now,
              double horizon, Meter& meter, Steps deadline, Cochain& blocks)
      : space_(space),
        field_(field),
        z_(z),
        now_(now),
        horizon_(horizon),
        meter_(meter),
        deadline_(deadline),
        blocks_(blocks),
        lunes_(space, meter),
        tangent_(space, meter) {}

  bool is_late() const { return meter_.steps() > deadline_; }

  void write_clusters(Index a, Index b) {
    if (space_[b].first < space_[a].first) std::swap(a, b);
    left_base_ = space_[a].first, right_base_ = space_[b].first;
    write(a, b, value(a, b));
  }

 private:
  // In place of a block's value: any will do, or its parts differ and have been written.
  static constexpr Coeff kFree = kNone, kMixed = kNone - 1;

  // One guess serves a block whose nodes have squared diagonals of at most this share of `now`. A larger one
  // may reach round both sides of a hole.
  static constexpr double kGuessed = 0.3;
  // The search for a witness ends at a point whose squares to both nodes' centres are this share of `now`.
  static constexpr double kCentral = 0.4;

  void write(Index a, Index b, Coeff value) {
    if (value && value < kMixed) blocks_.push_back({a, b, value});
  }

  // The one value of a block within two clusters, or kFree or kMixed.
  Coeff value(Index a, Index b) {
    meter_.count(4), meter_.check();
    const double gap = space_.gap(a, b);
    if (gap > horizon_ || is_late()) return kFree;
    const Index p = space_[a].first, q = space_[b].first;
    const bool is_edge = space_.is_point(a) && space_.is_point(b);
    if (is_edge ? gap <= now_ : space_.span(a, b) < now_) return along(p, p, q);
    if (const Index w = witness(a, b); w != kNone) return along(p, w, q);
    if (is_edge || tangent_.exceeds(a, b, horizon_)) return kFree;
    const bool is_fine = std::max(space_[a].diagonal, space_[b].diagonal) <= kGuessed * now_;
    if (is_fine && (gap > now_ || tangent_.exceeds(a, b, now_))) return guess(a, b);

    const bool splits_a = space_.outranks(a, b);
    const Node& split = space_[splits_a ? a : b];
    const Index a1 = splits_a ? split.left : a, b1 = splits_a ? b : split.left;
    const Index a2 = splits_a ? split.right : a, b2 = splits_a ? b : split.right;
    const Coeff one = value(a1, b1), other = value(a2, b2);
    if (one != kMixed && other != kMixed && (one == other || one == kFree || other == kFree))
      return std::min(one, other);
    write(a1, b1, one), write(a2, b2, other);
    return kMixed;
  }

  Coeff z(Index p, Index q) const { return z_(p, q, meter_); }

  // The sum of z along the path from one cluster's first point, through p, w and q, to the other's.
  Coeff along(Index p, Index w, Index q) const {
    return field_.add(field_.add(z(left_base_, p), z(p, w)), field_.add(z(w, q), z(q, right_base_)));
  }

  // The value that one of the block's shortest edges is going to have.
  Coeff guess(Index a, Index b) {
    while (!space_.is_point(a) || !space_.is_point(b)) {
      const bool splits_a = space_.outranks(a, b);
      Index &node = splits_a ? a : b, other = splits_a ? b : a;
      const Node& split = space_[node];
      node = space_.gap(split.left, other) <= space_.gap(split.right, other) ? split.left : split.right;
      meter_.count(2);
    }
    const Index w = witness(a, b);
    return w == kNone ? kFree : along(a, w, b);
  }

  // A point that is closer than `now` to all points of both nodes, or kNone. Only the two most promising are
  // tried.
  Index witness(Index a, Index b) {
    const auto serves = [&](Index w) {
      return is_near_all(space_.point(w), a) && is_near_all(space_.point(w), b);
    };
    // Blocks that follow each other are neighbours, and often share a witness.
    if (serves(last_witness_)) return last_witness_;
    const Edge edge = space_.edge(central_point(a), central_point(b));
    const Index w = lunes_.nearest(edge, now_, kCentral * std::max(edge.value, now_)).w;
    return w != kNone && serves(w) ? last_witness_ = w : kNone;
  }

  Index central_point(Index node) {
    const double *low = space_.low(node), *high = space_.high(node);
    for (; !space_.is_point(node); meter_.count(1)) {
      const Node& split = space_[node];
      node = low[split.axis] + high[split.axis] < 2 * split.cut ? split.left : split.right;
    }
    return node;
  }

  bool is_near_all(const double* x, Index id) {
    meter_.count(2);
    if (space_.span(x, id) < now_) return true;
    const Node& node = space_[id];
    if (node.size() > kLanes)
      return space_.gap(x, id) < now_ && is_near_all(x, node.left) && is_near_all(x, node.right);
    double squares[kLanes];
    space_.squares(x, node.first, squares);
    return *std::max_element(squares, squares + node.size()) < now_;
  }

  const Space space_;
  const Field field_;
  const CochainReader<Space>& z_;
  const double now_, horizon_;
  Meter& meter_;
  const Steps deadline_;
  Cochain& blocks_;
  Lunes<Space> lunes_;
  Tangent<Space> tangent_;
  Index left_base_ = 0, right_base_ = 0, last_witness_ = 0;
};

}  // namespace mv::scales
