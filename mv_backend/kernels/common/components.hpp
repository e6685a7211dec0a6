// Union-find. The caller says which root stays, as each has its own rule for the elder.
#pragma once

#include <numeric>

#include "common/buffer.hpp"

namespace mv {

class Components {
 public:
  explicit Components(std::size_t size = 0) { reset(size); }

  void reset(std::size_t size) {
    parent_.resize(size);
    std::iota(parent_.begin(), parent_.end(), Index{0});
  }

  bool is_root(Index v) const { return parent_[v] == v; }

  Index root(Index v) {
    Index* parent = parent_.data();
    while (parent[v] != v) v = parent[v] = parent[parent[v]];
    return v;
  }

  // Both are roots, and the elder stays one.
  void absorb(Index elder, Index younger) { parent_[younger] = elder; }

  // These two return whether the vertices were apart. The first keeps the root of u, and the second the
  // lesser.
  bool join(Index u, Index v) {
    u = root(u), v = root(v);
    return absorb(u, v), u != v;
  }
  bool join_to_least(Index u, Index v) {
    if (parent_[u] == parent_[v]) return false;
    u = root(u), v = root(v);
    return absorb(std::min(u, v), std::max(u, v)), u != v;
  }

 private:
  Buffer<Index> parent_;
};

}  // namespace mv
