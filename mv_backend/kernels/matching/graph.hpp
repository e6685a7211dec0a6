// The two graphs of a grid: that of its vertices and edges, and the dual one of its top cells and their
// facets.
#pragma once

#include "matching/grid.hpp"

namespace mv::matching {

// The link cell_at(u, k) joins the nodes u and u + stride[k]. Nodes and links each go by rank, then by name.
//
// The dual graph is stored back to front and with reversed ranks, so that it too is swept upwards. Its
// padding then has rank 0, and stands for the outside of the array, which is older than any node.
class Graph {
 public:
  const Grid& grid;
  bool is_dual = false;
  std::array<Place, 3> stride{};

  explicit Graph(const Grid& of) : grid(of), ranks_((of.axes + 1) * of.size) {}

  // The nodes and the links may follow different filtrations, each given by the ranks of the vertices.
  void read(bool dual, const Rank* for_nodes, const Rank* for_links) {
    const int axes = grid.axes;
    is_dual = dual;
    read_cells(for_nodes, grid.corners(dual ? axes : 0, 0), ranks_.data());
    for (int k = 0; k < axes; ++k) {
      const int kind = dual ? axes - 1 - k : k;
      stride[k] = grid.stride[dual && axes == 3 ? kind : k];
      read_cells(for_links, grid.corners(dual ? axes - 1 : 1, kind), &ranks_[(k + 1) * grid.size]);
    }
  }

  const Rank* nodes() const { return ranks_.data(); }
  const Rank* links(int k) const { return &ranks_[(k + 1) * grid.size]; }
  void release() { ranks_.release(); }

  // From a node or a link to its cell, and back.
  Place mirror(Place place) const { return is_dual ? grid.size - 1 - place : place; }
  Index mirror_link(Index link) const {
    return is_dual ? cell_at(mirror(corner_of(link)), grid.axes - 1 - kind_of(link)) : link;
  }

  // Whether each link of kind `a` in a block is the last of the ring of four that it spans with kind `b`,
  // which lies ahead of it or behind it.
  void closes_ring(Place first, int count, int a, int b, bool behind, Rank* closes) const {
    const Place side = behind ? -stride[b] : 0, across = behind ? -stride[b] : stride[b];
    const Rank *own = links(a) + first, *opposite = own + across;
    const Rank *near = links(b) + first + side, *far = near + stride[a];
    // A link with a later name must have a strictly lower rank.
    const Rank opposite_later = !behind, near_later = !behind && b > a, far_later = side + stride[a] > 0;
    for (int i = 0; i < count; ++i)
      closes[i] = highest(opposite[i] + opposite_later, near[i] + near_later, far[i] + far_later) <= own[i];
  }

 private:
  template <int Corners>
  static void highest_of(const Rank* vertices, const Place* corners, int count, Rank* out) {
    for (int i = 0; i < count; ++i) {
      Rank rank = vertices[i];
      for (int k = 1; k < Corners; ++k) rank = highest(rank, vertices[i + corners[k]]);
      out[i] = rank;
    }
  }

  void read_cells(const Rank* vertices, const std::vector<Place>& corners, Rank* out) const {
    std::fill_n(out, grid.margin, is_dual ? 0 : kOutside);
    std::fill_n(out + grid.size - grid.margin, grid.margin, is_dual ? 0 : kOutside);
    for_blocks(grid, [&](Place first, int count) {
      Rank ranks[kBlock];
      if (corners.size() == 1) highest_of<1>(vertices + first, corners.data(), count, ranks);
      if (corners.size() == 2) highest_of<2>(vertices + first, corners.data(), count, ranks);
      if (corners.size() == 4) highest_of<4>(vertices + first, corners.data(), count, ranks);
      if (corners.size() == 8) highest_of<8>(vertices + first, corners.data(), count, ranks);
      Rank* to = out + mirror(first);
      if (!is_dual) return void(std::copy_n(ranks, count, to));
      for (int i = 0; i < count; ++i) to[-i] = kOutside - ranks[i];
    });
  }

  Scratch<Rank> ranks_;  // One allocation serves one graph after another.
};

}  // namespace mv::matching
