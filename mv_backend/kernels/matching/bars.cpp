#include "matching/forest.hpp"
#include "matching/loops.hpp"
#include "matching/steps.hpp"

namespace mv::matching {
namespace {

// The table of `find_bars` for one dimension.
Buffer<Index> tabulate(const Grid& grid, const Rank* ranks, int dimension, const Buffer<Pair>& pairs) {
  std::vector<Place> corners[2][3];
  for (int end = 0; end < 2; ++end)
    for (int kind = 0; kind < grid.axes; ++kind) corners[end][kind] = grid.corners(dimension + end, kind);
  // Of equal vertices the last counts, as in the authors' code.
  const auto last_vertex = [&](Index cell, int end) {
    Word last = 0;
    for (const Place step : corners[end][kind_of(cell)]) {
      const Place vertex = corner_of(cell) + step;
      last = std::max(last, static_cast<Word>(ranks[vertex]) << 32 | static_cast<Word>(vertex));
    }
    return static_cast<Index>(last);
  };
  struct Bar {
    Rank key, birth;
    Index row[4];
  };
  Buffer<Bar> bars;
  bars.reserve(pairs.size());
  Pulse pulse;
  for (std::size_t k = 0; k < pairs.size(); ++k, pulse.tick()) {
    const Pair &pair = pairs[k], &later = pairs[std::min(k + kAhead, pairs.size() - 1)];
    for (const Index cell : {later.birth, later.death})
      prefetch(ranks + corner_of(cell)), prefetch(ranks + corner_of(cell) + grid.stride[0]);
    const Place born = last_vertex(pair.birth, 0), dies = last_vertex(pair.death, 1);
    if (ranks[born] < ranks[dies])
      bars.push_back(
          {ranks[dies], ranks[born], {pair.birth, pair.death, grid.entry(born), grid.entry(dies)}});
  }
  sort_by_key(bars);
  for (Bar& bar : bars) bar.key = bar.birth;
  sort_by_key(bars);
  Buffer<Index> table(4 * bars.size());
  for (std::size_t k = 0; k < bars.size(); ++k) std::copy_n(bars[k].row, 4, &table[4 * k]);
  return table;
}

Buffer<Pair> pairs_of(const Forest& forest) {
  const Graph& graph = forest.graph;
  Buffer<Pair> pairs;
  for (const auto& merge : forest.merges) {
    const Index node = cell_at(graph.mirror(merge.node), 0), link = graph.mirror_link(merge.link);
    pairs.push_back(graph.is_dual ? Pair{link, node} : Pair{node, link});
  }
  return pairs;
}

}  // namespace

std::vector<Buffer<Index>> find_bars(const Grid& grid, const Rank* given) {
  const Scratch<Rank> padded = grid.padded(given);
  const Rank* ranks = padded.data();
  const int top = grid.axes - 1;
  std::vector<Buffer<Index>> tables(grid.axes);
  Forest forest(grid);
  if (top > 0) forest.grow(true, ranks, ranks), tables[top] = tabulate(grid, ranks, top, pairs_of(forest));
  const auto in_dual_forest = std::move(forest.links);
  forest.grow(false, ranks, ranks), tables[0] = tabulate(grid, ranks, 0, pairs_of(forest));
  if (top == 2) tables[1] = tabulate(grid, ranks, 1, Loops(forest, ranks, in_dual_forest).pairs);
  return tables;
}

}  // namespace mv::matching
