// Rewrites a cocycle as a few large blocks. docs/contributing/all-scales.md shows why that is exact.
#pragma once

#include "scales/block_writer.hpp"
#include "scales/helpers.hpp"

namespace mv::scales {

template <class Space>
class Compression {
 public:
  Compression(const Space& space, const Field& field, Helpers& helpers, Meter& meter)
      : space_(space), field_(field), helpers_(helpers), meter_(meter), z_(space, field) {}

  // z must be a cocycle on the triangles below `now`. Up to a coboundary it keeps its values on the edges
  // below `now`, and those up to `horizon` get a guess. Returns false, and leaves z alone, if that would take
  // more than `allowance` or if the clusters have fewer than `least_size` points on average.
  bool compress(Cochain& z, double now, double horizon, Steps allowance, double least_size, bool is_shared) {
    now_ = now, horizon_ = horizon;
    const Steps deadline = meter_.steps() + allowance;
    if (!find_touched(z, least_size)) return false;
    z_.load(blocks_, meter_);
    blocks_.clear();
    if (!(is_shared ? write_together(deadline) : write_alone(deadline))) return false;
    z.swap(blocks_);
    return true;
  }

 private:
  // Pairs of clusters differ much in their cost, so a thread gets several shares of them.
  static constexpr std::size_t kSharesPerThread = 16;

  // Finds the blocks that have edges by now, and their clusters. No block is larger than a cluster, as each
  // was made at a scale that is no larger than this one.
  bool find_touched(const Cochain& z, double least_size) {
    touched_.clear(), blocks_.clear();
    for (const Block& block : z) {
      if (space_.gap(block.a, block.b) > now_) continue;
      blocks_.push_back(block);
      for (const Index node : {block.a, block.b}) touched_.insert(cluster_of(space_, node, now_), true);
    }
    meter_.count(4 * z.size());
    double points = 0;
    for (Index k = 0; k < touched_.size(); ++k) points += space_[static_cast<Index>(touched_[k].key)].size();
    return points >= least_size * static_cast<double>(touched_.size());
  }

  // Calls visit(a, b) once for each two clusters that are near each other, if either is touched.
  template <class Visit>
  void for_pairs(Steps deadline, Visit visit) {
    for (Index k = 0; k < touched_.size() && meter_.steps() <= deadline; ++k) {
      const Index a = static_cast<Index>(touched_[k].key);
      space_.around(a, a, horizon_, [&](Index b) {
        meter_.count(1);
        if (space_.gap(a, b) > horizon_) return false;
        if (space_[b].diagonal > kCluster * now_) return true;
        if (touched_.find(b) > k) visit(a, b);  // An untouched one has the number kNone.
        return false;
      });
    }
  }

  bool write_alone(Steps deadline) {
    BlockWriter writer(space_, field_, z_, now_, horizon_, meter_, deadline, blocks_);
    for_pairs(deadline, [&](Index a, Index b) { writer.write_clusters(a, b); });
    return !writer.is_late();
  }

  bool write_together(Steps deadline) {
    Cochain pairs;
    for_pairs(deadline, [&](Index a, Index b) { pairs.push_back({a, b, 0}); });
    std::vector<Cochain> shares(std::min(pairs.size(), kSharesPerThread * helpers_.threads));
    std::atomic<Steps> steps{meter_.steps()};
    helpers_.each(shares.size(), meter_, [&](std::size_t k, Meter& meter) {
      const Steps before = steps;
      if (before > deadline) return;
      BlockWriter writer(space_, field_, z_, now_, horizon_, meter, deadline - before, shares[k]);
      for (std::size_t i = pairs.size() * k / shares.size(); i < pairs.size() * (k + 1) / shares.size(); ++i)
        writer.write_clusters(pairs[i].a, pairs[i].b);
      steps += meter.steps();
    });
    for (const Cochain& share : shares) blocks_.append(share);
    return steps <= deadline;
  }

  const Space space_;
  const Field field_;
  Helpers& helpers_;
  Meter& meter_;
  CochainReader<Space> z_;
  Table<Word, bool> touched_;
  Cochain blocks_;
  double now_ = 0, horizon_ = 0;
};

}  // namespace mv::scales
