// The extended bars of a graph, with no matrix: union-find on the way up and on the way down, and for the
// loops a spanning forest that keeps its lowest edges, as Yan and others do for link prediction.
#pragma once

#include <algorithm>
#include <functional>
#include <utility>

#include "common/components.hpp"
#include "small/bars.hpp"

namespace mv::small {

// Vertex v enters at time v, and is divided out at time 2n - 1 - v.
class ConedGraph {
 public:
  // An edge is a key with its lesser vertex above the lowest `bits`. The keys may repeat, and are
  // overwritten.
  void pair(Index size, Buffer<Word>& edges, unsigned bits, Diagram<Plain>& h0, Diagram<Plain>& h1) {
    const auto down = [=](Index v) { return Plain::Entry{2.0 * size - 1 - v}; };
    const auto up = [](Index v) { return Plain::Entry{1.0 * v}; };
    const auto ends = [=](Word key) {
      return std::pair(static_cast<Index>(key >> bits), static_cast<Index>(key & ((Word{1} << bits) - 1)));
    };
    std::sort(edges.begin(), edges.end(), std::greater<>());
    edges.resize(static_cast<std::size_t>(std::unique(edges.begin(), edges.end()) - edges.begin()));
    tops_.reset(size), bottoms_.reset(size), parents_.resize(size);
    std::fill(parents_.begin(), parents_.end(), kNone);
    for (Word& key : edges) {
      const auto [low, high] = ends(key);
      const Index a = tops_.root(low), b = tops_.root(high);
      if (a == b) {
        h1.add(up(close_loop(low, high)), down(low));
      } else {
        h1.add(down(std::min(a, b)), down(low));
        tops_.absorb(std::max(a, b), std::min(a, b));
        make_root(low), parents_[low] = high;
      }
      key = Word{high} << bits | low;
    }
    std::sort(edges.begin(), edges.end());
    for (const Word key : edges) {
      const auto [high, low] = ends(key);
      const Index a = bottoms_.root(low), b = bottoms_.root(high);
      if (a != b) h0.add(up(std::max(a, b)), up(high)), bottoms_.absorb(std::min(a, b), std::max(a, b));
    }
    for (Index v = 0; v < size; ++v)
      if (bottoms_.is_root(v)) h0.add(up(v), down(tops_.root(v)));
  }

 private:
  void make_root(Index v) {
    for (Index child = kNone; v != kNone;) child = std::exchange(v, std::exchange(parents_[v], child));
  }

  // The highest vertex of the loop that an edge closes. An edge of that vertex leaves the forest.
  Index close_loop(Index low, Index high) {
    make_root(low);
    Index top = high;
    for (Index v = high; v != kNone; v = parents_[v]) top = std::max(top, v);
    if (top != high) parents_[top] = kNone, parents_[low] = high;
    return top;
  }

  Components tops_, bottoms_;
  Buffer<Index> parents_;
};

}  // namespace mv::small
