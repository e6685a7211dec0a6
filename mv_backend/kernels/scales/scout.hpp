// Finds the first triangle of a compressed cochain's coboundary, on many threads.
//
// Each node of a triple lies in one cluster. Triples in different clusters have no triangle in common, so the
// coboundary falls into sums that can be searched apart. They share only a horizon, which comes down to the
// first triangle that any has seen.
#pragma once

#include "scales/coboundary.hpp"
#include "scales/helpers.hpp"

namespace mv::scales {

// A triangle on which a coboundary is not zero.
struct Pivot {
  Edge last;
  Term term{kNone, 0};

  bool exists() const { return term.w != kNone; }
  bool operator<(const Pivot& other) const {
    return last < other.last || (!(other.last < last) && term.w < other.term.w);
  }
};

template <class Space>
class Scout {
 public:
  Scout(const Space& space, const Field& field, Helpers& helpers, Meter& meter)
      : space_(space), field_(field), helpers_(helpers), meter_(meter) {}

  // `guide` has loaded z, whose blocks lie in the clusters of `window.now`.
  Pivot first_pivot(const Cochain& z, const CochainReader<Space>& guide, Window window) {
    const std::size_t lists = std::min(z.size(), kListsPerThread * helpers_.threads);
    const std::size_t sums = kSumsPerThread * helpers_.threads;
    std::vector<Buffer<Entry>> entries(lists);
    helpers_.each(lists, meter_, [&](std::size_t k, Meter& meter) {
      for (std::size_t i = z.size() * k / lists; i < z.size() * (k + 1) / lists; ++i)
        list_triples(z[i], window, sums, meter, entries[k]);
      std::stable_sort(entries[k].begin(), entries[k].end());
    });

    std::atomic<double> horizon{window.horizon};
    std::vector<Pivot> pivots(sums);
    helpers_.each(sums, meter_, [&](std::size_t sum, Meter& meter) {
      Coboundary<Space> coboundary(space_, field_, meter);
      coboundary.reset(window.now, window.horizon, 0);
      coboundary.follow(guide, &horizon);
      for (const Buffer<Entry>& list : entries) {
        const auto [first, end] = std::equal_range(list.begin(), list.end(), Entry{{}, 0, Index(sum)});
        for (const Entry* entry = first; entry != end; ++entry) coboundary.add(entry->triple, entry->value);
      }
      Buffer<Term> terms;
      if (!coboundary.pop(pivots[sum].last, terms)) return;
      pivots[sum].term = first_term(terms);
      lower(horizon, pivots[sum].last.value);
    });
    Pivot first;
    for (const Pivot& pivot : pivots)
      if (pivot.exists() && (!first.exists() || pivot < first)) first = pivot;
    return first;
  }

 private:
  // The sums differ much in their cost, so a thread gets several.
  static constexpr std::size_t kListsPerThread = 2, kSumsPerThread = 8;

  struct Entry {
    Triple triple;
    Coeff value;
    Index sum;

    bool operator<(const Entry& other) const { return sum < other.sum; }
  };

  void list_triples(const Block& block, Window window, std::size_t sums, Meter& meter,
                    Buffer<Entry>& entries) const {
    // The sum of the clusters' hashes does not depend on their order.
    const auto hash = [&](Index node) { return scramble(scramble(cluster_of(space_, node, window.now))); };
    const Word ends = hash(block.a) + hash(block.b);
    for_third_nodes(space_, block, window, meter, [&](Index c) {
      entries.push_back({{block.a, block.b, c}, block.value, Index(((ends + hash(c)) >> 32) % sums)});
    });
  }

  const Space space_;
  const Field field_;
  Helpers& helpers_;
  Meter& meter_;
};

}  // namespace mv::scales
