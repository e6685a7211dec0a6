// Pairs the edges of a volume with its squares, which may follow another filtration.
//
// The edges of the spanning forest and the squares of the dual one are in no such pair, and are left out.
// Apparent pairs are eliminated as a discrete gradient. What remains is a small square matrix.
#pragma once

#include "matching/forest.hpp"
#include "matching/pivots.hpp"

namespace mv::matching {

class Loops {
 public:
  Buffer<Pair> pairs;  // Those that are not apparent.

  // `edges` is the forest of the rows, which is used up. `ranks` has the vertices of the columns, and
  // `in_dual_forest` the links of their dual forest.
  Loops(Forest& edges, const Rank* ranks, const Buffer<std::uint8_t>& in_dual_forest)
      : stride_(edges.graph.stride), ranks_(ranks), flows_(3 * edges.graph.grid.size) {
    const Grid& grid = edges.graph.grid;
    edges.release(), tabulate_steps();
    for (auto& ways : ways_) ways.assign(grid.size, kNoWay);
    Buffer<Critical> rows, columns;
    for_blocks(grid, [&](Place first, int count) {
      find_rows(edges.graph, first, count, &edges.links[first], rows);
    });
    edges.graph.release();
    sort_by_key(rows);
    for (std::size_t k = 0; k < rows.size(); ++k) flow(rows[k].cell) = static_cast<Index>(k);
    for_blocks(grid, [&](Place first, int count) {
      find_columns(first, count, &in_dual_forest[grid.size - 1 - first], columns);
    });
    flows_.release();
    sort_by_key(columns);
    Pivots pivots(matrix_, rows.size());
    for (std::size_t k = 0; k < columns.size(); ++k) {
      if (k + kAhead < columns.size()) matrix_.prefetch(columns[k + kAhead].boundary);
      pairs.push_back({pivots.next(columns[k].boundary), columns[k].cell});
    }
    for (Pair& pair : pairs) pair.birth = rows[pair.birth].cell;
    matrix_ = {};
  }

  // The edge in an apparent pair with this square, or kNone.
  Index apparent_edge(Index square) const {
    for (const Side side : sides(square))
      if (ways_[kind_of(side.edge)][corner_of(side.edge)] == side.way) return side.edge;
    return kNone;
  }

 private:
  struct Critical {
    Rank key;
    Index cell, boundary;
  };

  // The way from an edge to one of its squares is 2 * the square's other axis, plus 1 if it lies behind.
  struct Side {
    Index edge;
    int way;
  };
  static constexpr std::uint8_t kNoWay = 6;
  // A flow that is not known yet holds this plus the edge's row of `steps_`.
  static constexpr Index kUnknown = Columns::kZero + 1;

  static Index slot(Index edge) { return edge - (edge >> 2); }
  Index& flow(Index edge) { return flows_[slot(edge)]; }

  std::array<Side, 4> sides(Index square) const {
    const Place u = corner_of(square);
    const int a = kind_of(square) == 0, b = 3 - a - kind_of(square);
    return {{{cell_at(u, a), 2 * b},
             {cell_at(u + stride_[b], a), 2 * b + 1},
             {cell_at(u, b), 2 * a},
             {cell_at(u + stride_[a], b), 2 * a + 1}}};
  }

  void find_rows(const Graph& edges, Place first, int count, const std::uint8_t* in_forest,
                 Buffer<Critical>& rows) {
    std::uint8_t critical[kBlock] = {};
    Index flows[3][kBlock];
    for (int a = 0; a < 3; ++a) {
      Rank earliest[kBlock], ways[kBlock], closes[kBlock];
      std::fill_n(earliest, count, kOutside), std::fill_n(ways, count, kNoWay);
      const int slow = a == 0, quick = 3 - a - slow;
      const Rank *start = ranks_ + first, *end = start + stride_[a];
      for (const int way : {2 * slow + 1, 2 * quick + 1, 2 * quick, 2 * slow}) {  // In the order of names.
        edges.closes_ring(first, count, a, way / 2, way % 2, closes);
        const Place step = way % 2 ? -stride_[way / 2] : stride_[way / 2];
        for (int i = 0; i < count; ++i) {
          const Rank rank = highest(start[i], end[i], start[i + step], end[i + step]);
          const Rank if_first = closes[i] ? way : kNoWay, so_far = ways[i];
          ways[i] = rank < earliest[i] ? if_first : so_far;
          earliest[i] = lowest(earliest[i], rank);
        }
      }
      for (int i = 0; i < count; ++i)
        flows[a][i] = ways[i] == kNoWay ? Columns::kZero : kUnknown + kNoWay * a + ways[i];
      const std::uint8_t flag = 1 << a;
      for (int i = 0; i < count; ++i)
        critical[i] |= (((ways[i] == kNoWay) & (earliest[i] < kOutside)) ? flag : 0) & ~in_forest[i];
      std::copy_n(ways, count, &ways_[a][first]);
    }
    Index* to = &flows_[3 * first];
    for (int i = 0; i < count; ++i)
      for (int a = 0; a < 3; ++a) to[3 * i + a] = flows[a][i];
    for_flags(critical, count,
              [&](int i, int a) { rows.push_back({edges.links(a)[first + i], cell_at(first + i, a), 0}); });
  }

  // The dual forest runs back to front, and so do its kinds.
  void find_columns(Place first, int count, const std::uint8_t* in_dual_forest, Buffer<Critical>& columns) {
    std::uint8_t critical[kBlock] = {};
    Rank ranks[3][kBlock];
    for (int normal = 0; normal < 3; ++normal) {
      std::uint8_t is_out[kBlock];
      const std::uint8_t dual_flag = 4 >> normal, flag = 1 << normal;
      for (int i = 0; i < count; ++i) is_out[i] = in_dual_forest[-i] & dual_flag;
      for (const Side side : sides(cell_at(first, normal))) {
        const std::uint8_t *ways = &ways_[kind_of(side.edge)][corner_of(side.edge)], way = side.way;
        for (int i = 0; i < count; ++i) is_out[i] |= ways[i] == way;
      }
      const Place a = stride_[normal == 0], b = stride_[normal == 2 ? 1 : 2];
      const Rank* v = ranks_ + first;
      for (int i = 0; i < count; ++i) {
        ranks[normal][i] = highest(v[i], v[i + a], v[i + b], v[i + a + b]);
        critical[i] |= ((is_out[i] == 0) & (ranks[normal][i] < kOutside)) ? flag : 0;
      }
    }
    for_flags(critical, count, [&](int i, int normal) {
      const Index square = cell_at(first + i, normal);
      Index terms[4], *term = terms;
      for (const Side side : sides(square)) *term++ = follow(side.edge);
      columns.push_back({ranks[normal][i], square, matrix_.sum(terms, 4)});
    });
  }

  // For an edge of each kind and each way, the steps to the slots of the square's other edges.
  void tabulate_steps() {
    for (int normal = 0; normal < 3; ++normal) {
      const std::array<Side, 4> ring = sides(cell_at(0, normal));
      for (int k = 0; k < 4; ++k)
        for (int j = 0; j < 3; ++j)
          steps_[kNoWay * kind_of(ring[k].edge) + ring[k].way][j] =
              slot(ring[k ^ (j + 1)].edge) - slot(ring[k].edge);
    }
  }

  // The critical edges that this one flows to. An edge in an apparent pair flows to the rest of its square.
  Index follow(Index edge) { return flow(edge) < kUnknown ? flow(edge) : find_flow(slot(edge)); }

  MV_NOINLINE Index find_flow(Index at) {
    Index* flows = flows_.data();
    for (std::size_t count = 0;; ++count) {
      const Index* steps = steps_[flows[at] - kUnknown];
      const Index terms[3] = {flows[at + steps[0]], flows[at + steps[1]], flows[at + steps[2]]};
      const int first = terms[0] < kUnknown, second = first & (terms[1] < kUnknown);
      if (!(second & (terms[2] < kUnknown))) {
        pending_.push_back(at), at += steps[first + second];
        continue;
      }
      flows[at] = matrix_.sum(terms, 3);
      if (pending_.empty()) return pulse_.tick(count + 1), flows[at];
      at = pending_.back(), pending_.pop_back();
    }
  }

  std::array<Place, 3> stride_;
  Index steps_[3 * kNoWay][3] = {};
  const Rank* ranks_;
  std::array<Buffer<std::uint8_t>, 3> ways_;  // From each edge to the square in an apparent pair with it.
  Scratch<Index> flows_;
  Buffer<Index> pending_;
  Columns matrix_;
  Pulse pulse_;
};

}  // namespace mv::matching
