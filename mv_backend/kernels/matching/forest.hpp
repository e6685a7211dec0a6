// Pairs the nodes of a graph with the links that end their components, by the elder rule.
//
// Most nodes are in an apparent pair: their first link leads to an older node. Those links form basins, and
// only the links between basins that close no ring are sorted for the union-find.
#pragma once

#include "matching/graph.hpp"
#include "matching/radix.hpp"

namespace mv::matching {

class Forest {
 public:
  struct Merge {
    Index node, link;
  };

  Graph graph;
  Buffer<Merge> merges;        // The pairs that are not apparent.
  Buffer<std::uint8_t> links;  // Bit k of links[u] says that the link cell_at(u, k) ends a component.

  explicit Forest(const Grid& grid) : graph(grid), ways_(grid.size, 0), parents_(grid.size, 0) {}

  // Takes the arguments of Graph::read, and forgets any earlier graph.
  void grow(bool dual, const Rank* for_nodes, const Rank* for_links) {
    graph.read(dual, for_nodes, for_links);
    links.assign(graph.grid.size, 0), merges.clear(), saddles_.clear();
    for_blocks(graph.grid, [&](Place first, int count) { descend(first, count); });
    shorten_paths();
    for_blocks(graph.grid, [&](Place first, int count) { find_saddles(first, count); });
    sort_by_key(saddles_);
    unite();
    for (const Merge& merge : merges) parents_[merge.node] = merge.link;
  }

  // The link that ends a node, which must not be the eldest of all.
  Index end_of(Place node) const {
    const int way = ways_[node], k = way / 2 - 1;
    return way ? cell_at(node - way % 2 * graph.stride[k], k) : parents_[node];
  }

  // Frees all but the graph and the links.
  void release() { merges = {}, saddles_ = {}, ways_ = {}, parents_.release(); }

 private:
  struct Saddle {
    Rank key;
    Index link, basins[2];
  };

  static int way_along(int k, bool behind) { return 2 + 2 * k + behind; }

  void descend(Place first, int count) {
    Rank earliest[kBlock], ways[kBlock] = {}, steps[kBlock] = {};
    std::fill_n(earliest, count, kOutside);
    const Rank* own = graph.nodes() + first;
    // A node's links in the order of their names: first those behind it, of which the longest leads.
    const bool strides_rise = graph.stride[0] < graph.stride[graph.grid.axes - 1];
    for (const bool behind : {true, false}) {
      for (int n = 0; n < graph.grid.axes; ++n) {
        const int k = behind && strides_rise ? graph.grid.axes - 1 - n : n, way = way_along(k, behind);
        const Rank step = static_cast<Rank>(behind ? -graph.stride[k] : graph.stride[k]), tie = behind;
        const Rank *link = graph.links(k) + first + (behind ? step : 0), *other = own + step;
        for (int i = 0; i < count; ++i) {
          const Rank is_first = -(link[i] < earliest[i]), is_older = -(other[i] < own[i] + tie);
          earliest[i] = lowest(earliest[i], link[i]);
          ways[i] = (ways[i] & ~is_first) | (way & is_first & is_older);
          steps[i] = (steps[i] & ~is_first) | (step & is_first & is_older);
        }
      }
    }
    // All the padding is one component, whose root is node 0.
    Index* parents = &parents_[first];
    const Rank start = static_cast<Rank>(first);
    for (int i = 0; i < count; ++i) parents[i] = (start + i + steps[i]) & -Rank{is_inside(own[i])};
    std::copy_n(ways, count, &ways_[first]);
  }

  // A sweep each way takes nearly every node to its root, with no branch to mispredict.
  void shorten_paths() {
    Index* parents = parents_.data();
    for (std::size_t u = ways_.size(); u-- > 0;) parents[u] = parents[parents[u]];
    for (std::size_t u = 0; u < ways_.size(); ++u) parents[u] = parents[parents[u]];
  }

  void find_saddles(Place first, int count) {
    std::uint8_t open[kBlock] = {}, apparent[kBlock] = {};
    for (int a = 0; a < graph.grid.axes; ++a) {
      Rank is_out[kBlock], closes[kBlock];
      const Rank* ranks = graph.links(a) + first;
      for (int i = 0; i < count; ++i) is_out[i] = !is_inside(ranks[i]);
      for (int ring = 0; ring < 2 * graph.grid.axes; ++ring) {
        if (ring / 2 == a) continue;
        graph.closes_ring(first, count, a, ring / 2, ring % 2, closes);
        for (int i = 0; i < count; ++i) is_out[i] |= closes[i];
      }
      const std::uint8_t *here = &ways_[first], *there = here + graph.stride[a];
      const std::uint8_t ahead = way_along(a, false), behind = way_along(a, true), flag = 1 << a;
      for (int i = 0; i < count; ++i) {
        const std::uint8_t is_apparent = ((here[i] == ahead) | (there[i] == behind)) ? flag : 0;
        apparent[i] |= is_apparent;
        open[i] |= (is_out[i] ? 0 : flag) & ~is_apparent;
      }
    }
    std::copy_n(apparent, count, &links[first]);
    for_flags(open, count, [&](int i, int k) {
      const Place u = first + i;
      const Index a = root(static_cast<Index>(u)), b = root(static_cast<Index>(u + graph.stride[k]));
      if (a != b) saddles_.push_back({graph.links(k)[u], cell_at(u, k), {a, b}});
    });
  }

  void unite() {
    Pulse pulse;
    const auto age = [&](Index node) { return static_cast<Word>(graph.nodes()[node]) << 32 | node; };
    for (std::size_t k = 0; k < saddles_.size(); ++k, pulse.tick()) {
      for (const Index node : saddles_[std::min(k + kAhead, saddles_.size() - 1)].basins)
        prefetch(&parents_[node]), prefetch(graph.nodes() + node);
      const Saddle& saddle = saddles_[k];
      const Index a = root(saddle.basins[0]), b = root(saddle.basins[1]);
      if (a == b) continue;
      const Index younger = age(a) < age(b) ? b : a;
      parents_[younger] = a ^ b ^ younger;
      merges.push_back({younger, saddle.link});
      links[corner_of(saddle.link)] |= 1 << kind_of(saddle.link);
    }
  }

  Index root(Index node) {
    Index* parents = parents_.data();
    do {
      const Index above = parents[parents[node]];
      parents[node] = above, node = above;
    } while (parents[node] != node);
    return node;
  }

  Buffer<Saddle> saddles_;
  Buffer<std::uint8_t> ways_;  // Which link is in an apparent pair with each node, or 0.
  Scratch<Index> parents_;     // In the end, a node of `merges` has its link here.
};

}  // namespace mv::matching
