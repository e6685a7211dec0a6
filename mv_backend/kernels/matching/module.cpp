// The `_matching` module. Its functions are described in kernels/_matching.pyi.
#include <nanobind/stl/vector.h>

#include <stdexcept>

#include "common/python.hpp"
#include "matching/steps.hpp"

void mv::check_interrupt() { ask_python_whether_to_stop(); }

namespace mv::matching {
namespace {

using Ranks = nb::ndarray<const Rank, nb::c_contig, nb::device::cpu>;
using Tables = std::vector<nb::ndarray<const Index, nb::shape<-1, 4>, nb::c_contig, nb::device::cpu>>;

Grid grid_of(const Ranks& ranks) {
  const std::vector<Place> shape(ranks.shape_ptr(), ranks.shape_ptr() + ranks.ndim());
  if (shape.empty() || shape.size() > 3 || *std::min_element(shape.begin(), shape.end()) < 2)
    throw std::invalid_argument("ranks must have from 1 to 3 axes, each with at least two entries");
  return Grid(shape);
}

auto ranks(In<double> a, In<double> b) {
  if (a.size() != b.size()) throw std::invalid_argument("the arrays must have one size");
  return to_numpy(without_gil([&] { return ranks_of({a.data(), b.data()}, a.size()); }), {2, a.size()});
}

auto bars(Ranks ranks) {
  const Grid grid = grid_of(ranks);
  std::vector<Out<Index>> tables;
  for (Buffer<Index>& table : without_gil([&] { return find_bars(grid, ranks.data()); })) {
    const std::size_t count = table.size() / 4;
    tables.push_back(to_numpy(std::move(table), {count, 4}));
  }
  return tables;
}

Barcode barcode_of(const Ranks& ranks, const Tables& tables) {
  if (tables.size() != ranks.ndim()) throw std::invalid_argument("there must be a table for each axis");
  Barcode barcode{ranks.data(), {}};
  for (const auto& table : tables) barcode.bars.push_back({table.data(), checked_index(table.shape(0))});
  return barcode;
}

auto inducing(Ranks side_ranks, const Tables& side_bars, Ranks ranks, const Tables& bars) {
  const Grid grid = grid_of(ranks);
  if (grid_of(side_ranks).shape != grid.shape) throw std::invalid_argument("the ranks must have one shape");
  const Barcode side = barcode_of(side_ranks, side_bars), comparison = barcode_of(ranks, bars);
  std::vector<Out<Index>> found;
  for (Buffer<Index>& rows : without_gil([&] { return find_inducing(grid, side, comparison); }))
    found.push_back(to_numpy(std::move(rows)));
  return found;
}

}  // namespace
}  // namespace mv::matching

NB_MODULE(_matching, module) {
  using namespace nanobind::literals;
  module.def("ranks", &mv::matching::ranks, "a"_a, "b"_a);
  module.def("bars", &mv::matching::bars, "ranks"_a);
  module.def("inducing", &mv::matching::inducing, "side_ranks"_a, "side_bars"_a, "ranks"_a, "bars"_a);
}
