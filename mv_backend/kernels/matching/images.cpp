#include "matching/loops.hpp"
#include "matching/steps.hpp"

namespace mv::matching {
namespace {

// A pivot matters only if its row has a rank up to the first of these, and its column one from the second on.
struct Window {
  Rank last_birth, first_death;
};

// Makes the two orders agree more often, and leaves the pivots that matter where they are.
//
// Whether an entry is a pivot depends on which rows come after it and which columns before it, but not on
// their order. So the rows after the last birth may follow the columns, and the columns before the first
// death the rows. The flat parts of a mask are of these kinds, and then give apparent pairs.
void align(const Grid& grid, Rank* rows, Rank* columns, Window window) {
  // No given rank is above twice the number of entries, so no new one is above six times that number.
  const Rank above_rows = window.last_birth + static_cast<Rank>(2 * grid.entries);
  for_blocks(grid, [&](Place first, int count) {
    Rank *row = rows + first, *column = columns + first;
    const Rank last_birth = window.last_birth, first_death = window.first_death, lift = above_rows;
    for (int i = 0; i < count; ++i) {
      const Rank old_row = row[i], old_column = column[i], inside = -Rank{old_row < kOutside};
      const Rank new_row = old_row > last_birth ? old_column + (last_birth & inside) : old_row;
      row[i] = new_row, column[i] = old_column < first_death ? new_row : old_column + (lift & inside);
    }
  });
}

// A number for some of the cells of one dimension, and kNone for the others.
class CellMap {
 public:
  explicit CellMap(const Grid& grid) : kinds_(grid.axes), numbers_(grid.axes * grid.size, kNone) {}

  // Numbers the birth cells or the death cells of some bars by their rows.
  CellMap(const Grid& grid, const Bars& bars, int end) : CellMap(grid) {
    for (Index k = 0; k < bars.count; ++k) (*this)[bars.cell(k, end)] = k;
  }

  Index& operator[](Index cell) { return numbers_[corner_of(cell) * kinds_ + kind_of(cell)]; }

 private:
  int kinds_;
  Scratch<Index> numbers_;
};

// Union-find answers for nodes, which are the rows in dimension 0 and the columns in the top one.
void induce_by_forest(const Forest& forest, const Bars& side, const Bars& comparison,
                      Buffer<Index>& inducing) {
  const Graph& graph = forest.graph;
  const bool dual = graph.is_dual;
  const Bars& of_nodes = dual ? comparison : side;
  CellMap of_links(graph.grid, dual ? side : comparison, !dual);
  for (Index k = 0; k < of_nodes.count; ++k) {
    const Index link = forest.end_of(graph.mirror(corner_of(of_nodes.cell(k, dual))));
    const Index other = of_links[graph.mirror_link(link)];
    if (other != kNone) inducing[dual ? k : other] = dual ? other : k;
  }
}

void induce_by_loops(const Grid& grid, const Loops& loops, const Bars& side, const Bars& comparison,
                     Buffer<Index>& inducing) {
  CellMap born(grid, side, 0), dying(grid, comparison, 1);
  for (const Pair& pair : loops.pairs)
    if (dying[pair.death] != kNone) inducing[dying[pair.death]] = born[pair.birth];
  for (Index k = 0; k < comparison.count; ++k)
    if (const Index edge = loops.apparent_edge(comparison.cell(k, 1)); edge != kNone)
      inducing[k] = born[edge];
}

}  // namespace

std::vector<Buffer<Index>> find_inducing(const Grid& grid, const Barcode& side, const Barcode& comparison) {
  std::vector<Buffer<Index>> inducing;
  Window window{0, kOutside};
  const auto is_asked = [&](int d) { return side.bars[d].count && comparison.bars[d].count; };
  for (int d = 0; d < grid.axes; ++d) {
    inducing.emplace_back(comparison.bars[d].count, kNone);
    if (!is_asked(d)) continue;
    window.last_birth = highest(window.last_birth, side.ranks[side.bars[d].entry(side.bars[d].count - 1, 0)]);
    for (Index k = 0; k < comparison.bars[d].count; ++k)
      window.first_death = lowest(window.first_death, comparison.ranks[comparison.bars[d].entry(k, 1)]);
  }
  if (window.last_birth == 0) return inducing;
  Scratch<Rank> rows = grid.padded(side.ranks), columns = grid.padded(comparison.ranks);
  align(grid, rows.data(), columns.data(), window);
  const int top = grid.axes - 1;
  Forest forest(grid);
  if (is_asked(0)) {
    forest.grow(false, rows.data(), columns.data());
    induce_by_forest(forest, side.bars[0], comparison.bars[0], inducing[0]);
  }
  if (top > 0 && is_asked(top)) {
    forest.grow(true, columns.data(), rows.data());
    induce_by_forest(forest, side.bars[top], comparison.bars[top], inducing[top]);
  }
  if (top == 2 && is_asked(1)) {
    forest.grow(true, columns.data(), columns.data());
    const auto in_dual_forest = std::move(forest.links);
    forest.grow(false, rows.data(), rows.data());
    const Loops loops(forest, columns.data(), in_dual_forest);
    induce_by_loops(grid, loops, side.bars[1], comparison.bars[1], inducing[1]);
  }
  return inducing;
}

}  // namespace mv::matching
