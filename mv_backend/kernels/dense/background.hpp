// The part of the annotations that depends only on the clusters of an edge's ends.
//
// A long loop is not zero on a fixed share of all edges. But up to a coboundary it has one value on nearly
// all edges between two small clusters. So the annotation of the edge from u to v is kept as
//
//   potential(v) - potential(u) + between(cluster of u, cluster of v) + its mark.
//
// Any clusters and any values are right, as the marks make up the rest. A triangle is *twisted* if the
// values between its clusters do not add up to zero. On all others, the marks alone must.
#pragma once

#include "common/components.hpp"
#include "dense/graph.hpp"
#include "dense/palette.hpp"

namespace mv {

class Background {
 public:
  static constexpr Index kMostClusters = 256;

  explicit Background(Classes& classes) : classes_(classes) {}

  bool exists() const { return count_; }
  // Whether any three clusters are twisted.
  bool is_twisted() const { return is_twisted_; }
  std::size_t size() const { return values_.size() + potentials_.size(); }

  Index count() const { return count_; }
  Index cluster(Index v) const { return clusters_[v]; }
  Span<Index> members(Index a) const {
    return {members_.data() + starts_[a], members_.data() + starts_[a + 1]};
  }
  Combination between(Index a, Index b) { return classes_.refresh(values_[a * count_ + b]); }
  Combination potential(Index v) { return classes_.refresh(potentials_[v]); }

  // Starts as zero.
  void divide(Buffer<Index> clusters, Index count) {
    clusters_ = std::move(clusters), count_ = count;
    values_.assign(count * count, kZero), potentials_.assign(clusters_.size(), kZero);
    starts_.assign(count + 1, 0), members_.resize(clusters_.size());
    for (const Index a : clusters_) ++starts_[a];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (Index v = static_cast<Index>(clusters_.size()); v-- > 0;) members_[--starts_[clusters_[v]]] = v;
    touched_ = SharedBits(clusters_.size() * kWords);
  }

  void replace(Buffer<Combination> values, Buffer<Combination> potentials, const BitGraph& graph) {
    values_ = std::move(values), potentials_ = std::move(potentials);
    find_twists();
    if (!is_twisted_) return;
    for (Index u = 0; u < graph.size(); ++u)
      graph.for_neighbours(u, [&](Index v) { return touch(u, v), true; });
  }

  // The annotation of an unmarked edge.
  Combination on_edge(Index u, Index v) {
    if (!exists()) return kZero;
    const Combination rise = classes_.add(potential(v), classes_.negative(potential(u)));
    return classes_.add(rise, between(cluster(u), cluster(v)));
  }

  // Makes that zero for an edge which is about to join two components, by shifting the smaller one.
  void level(Index u, Index v, Components& components) {
    const Combination excess = on_edge(u, v);
    if (excess == kZero) return;
    const Index roots[] = {components.root(u), components.root(v)};
    Buffer<Index> sides[2];
    for (Index x = 0; x < potentials_.size(); ++x)
      for (const int side : {0, 1})
        if (components.root(x) == roots[side]) sides[side].push_back(x);
    const bool shifts_v = sides[1].size() < sides[0].size();
    for (const Index x : sides[shifts_v])
      potentials_[x] = classes_.add(potential(x), shifts_v ? classes_.negative(excess) : excess);
  }

  // By how much the path from u through w to v exceeds the edge.
  Combination twist(Index u, Index w, Index v) {
    const Index a = cluster(u), b = cluster(v), c = cluster(w);
    return classes_.add(classes_.add(between(a, c), between(c, b)), between(b, a));
  }

  // While there are twists, each edge must be shown here, by any thread, before its triangles are sought.
  void note_edge(Index u, Index v) { touch(u, v), touch(v, u); }

  // Calls visit(w), until it returns false, for each twisted triangle uvw. Returns whether it saw them all.
  template <class Visit>
  bool for_twisted(const BitGraph& graph, Index u, Index v, Visit visit) const {
    const Word* twisted = &twisted_[(cluster(u) * count_ + cluster(v)) * kWords];
    for (std::size_t k = 0; k < kWords; ++k)
      for (Word left = twisted[k] & touched_[u * kWords + k] & touched_[v * kWords + k]; left;
           left &= left - 1)
        for (const Index w : members(static_cast<Index>(64 * k + lowest_bit(left))))
          if (graph.has(u, w) && graph.has(v, w) && !visit(w)) return false;
    return true;
  }

  // A death can only undo twists. Until this is called, some triangles are looked at in vain.
  void drop_dead_twists() {
    if (is_twisted_ && !std::all_of(held_.begin(), held_.end(), [&](Index c) { return classes_.lives(c); }))
      find_twists();
  }

  // Shows all combinations to a visitor that may rename them.
  template <class Visit>
  void for_combinations(Visit visit) {
    for (Buffer<Combination>* all : {&values_, &potentials_})
      for (Combination& x : *all) visit(x);
  }

 private:
  static constexpr std::size_t kWords = kMostClusters / 64;

  void touch(Index u, Index v) { touched_.set(u * kMostClusters + cluster(v)); }

  MV_NOINLINE void find_twists() {
    Palette palette(classes_);
    for (Combination& x : values_) x = palette.name(x);
    held_ = palette.classes();
    twisted_.assign(values_.size() * kWords, 0), is_twisted_ = false;
    const auto add = [&](Index a, Index b, Index c) {
      twisted_[(a * count_ + b) * kWords + c / 64] |= bit(c);
    };
    for (Index a = 0; a < count_; ++a) {
      for (Index b = 0; b < a; ++b) {
        const Combination *from_a = &values_[a * count_], *from_b = &values_[b * count_];
        for (Index c = 0; c < b; ++c)
          if (palette.add(from_a[b], from_b[c]) != from_a[c])
            add(a, b, c), add(a, c, b), add(b, c, a), is_twisted_ = true;
      }
    }
    for (Index a = 0; a < count_; ++a)
      for (Index b = 0; b < a; ++b)
        std::copy_n(&twisted_[(a * count_ + b) * kWords], kWords, &twisted_[(b * count_ + a) * kWords]);
  }

  Classes& classes_;
  Index count_ = 0;
  Buffer<Index> clusters_, members_, starts_;
  Buffer<Combination> values_, potentials_;
  Buffer<Word> twisted_;  // For each pair of clusters, those that are twisted with it.
  SharedBits touched_;    // For each vertex, the clusters in which it may have a neighbour.
  Buffer<Index> held_;    // The classes in the values, when the twists were found.
  bool is_twisted_ = false;
};

}  // namespace mv
