// What the reduction asks of a kind of complex: a discrete gradient that matches cells of equal value.
//
//   critical[q]                     the unmatched q-cells, in filtration order, for q <= top
//   match(q, cell)                  whether a cell is critical or matched Up or Down, for q < top
//   faces(q, cell, visit)           visit(face, incidence) for each face
//   partner(q, cell)                the coface that an Up cell is matched with
//   partner_faces(q, cell, visit)   the faces of that coface, the cell among them
//   slot(q, cell), slots(q)         a compact number for each cell, and how many there are so far
//   whereabouts(q, cell)            a number that differs little between cells that are near in space
//   key(q, cell)                    orders the cells: no face has a larger key, and few cells tie
//   encode(q, cell, row)            writes the name that every piece knows the cell by, and
//   decode(q, row, cell)            reads it; both return whether the orientations disagree
//   value_source(q, cell, row)      names the edge, pixel or simplex that gives the cell its value
#pragma once

#include <stdexcept>

#include "common/sparse.hpp"

namespace mv {

using Cell = std::uint64_t;

struct Valued {
  double value;
  Cell cell;
};

// A cell is matched Up with a coface, Down with a face, or not at all.
struct Match {
  enum Kind { Critical, Up, Down } kind;
  Index index;  // Into critical[q].
};

struct CellTerm {
  Cell index;
  Coeff coeff;
};
using Chain = Buffer<CellTerm>;

// The defaults, for a gradient to override.
struct Gradient {
  static constexpr bool kMatchesCells = true;  // If not, only match, faces and the names are needed.
  static constexpr bool kCheapMatch = false;   // Whether match() is quicker than looking up a stored flow.
  static constexpr bool kEdgesJoinVertices = true;  // If so, union-find can pair dimension 0.

  explicit Gradient(int top) : critical(static_cast<std::size_t>(top) + 1) {}

  Index whereabouts(int /*q*/, Cell cell) const { return static_cast<Index>(cell); }

  // Whether a cell has the same number in another gradient of the same kind, so that it needs no name.
  bool numbers_cells_as(const Gradient& /*other*/) const { return false; }

  // May fill the Morse boundary of dimension q by a quicker route; the rows that are not `positive` are left
  // out.
  bool shortcut_boundary(int /*q*/, const std::vector<bool>& /*positive*/, Columns& /*boundary*/) {
    return false;
  }

  std::vector<Buffer<Valued>> critical;
};

// Cells are sorted into buckets by their whereabouts. A bucket of a few cells is as good as an exact
// order, and the number of buckets is bounded so that their counters stay in the cache.
constexpr std::size_t kCellsPerBucket = 8, kMostNeighbourhoods = 4096;

// The critical cells in spatial order. Successive flows then visit the same memory, which they would not
// do in filtration order.
struct Neighbourhood {
  Buffer<Cell> cells;
  Buffer<Index> places;  // In critical[q].
};

template <class G>
Neighbourhood by_neighbourhood(const G& gradient, int q) {
  const Buffer<Valued>& critical = gradient.critical[q];
  Neighbourhood near{Buffer<Cell>(critical.size()), Buffer<Index>(critical.size())};
  Buffer<Index> keys(critical.size());
  Index largest = 0;
  Pulse pulse;
  for (Index c = 0; c < keys.size(); ++c, pulse.tick())
    largest = std::max(largest, keys[c] = gradient.whereabouts(q, critical[c].cell));
  const unsigned shift = highest_bit(
      largest / (1 + std::min<std::size_t>(keys.size() / kCellsPerBucket, kMostNeighbourhoods)) + 1);
  std::vector<Index> next((largest >> shift) + 2, 0);
  for (const Index key : keys) ++next[(key >> shift) + 1];
  for (std::size_t i = 1; i < next.size(); ++i) next[i] += next[i - 1];
  for (Index c = 0; c < keys.size(); ++c, pulse.tick()) {
    const Index at = next[keys[c] >> shift]++;
    near.cells[at] = critical[c].cell, near.places[at] = c;
  }
  return near;
}

[[noreturn]] inline void not_in_piece() {
  throw std::invalid_argument(
      "a chain holds a cell that is not in its piece; was the input changed while in use?");
}

}  // namespace mv
