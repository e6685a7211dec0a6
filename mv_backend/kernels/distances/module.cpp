// mv_backend.kernels._distances: distances between diagrams, for one pair or for a block of a matrix.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>

#include <stdexcept>

#include "common/interrupt.hpp"
#include "common/python.hpp"
#include "distances/distances.hpp"
#include "distances/sliced.hpp"

void mv::check_interrupt() { ask_python_whether_to_stop(); }

namespace mv::distances {
namespace {

using Table = nb::ndarray<const double, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;
using Batch = std::pair<Table, In<std::int64_t>>;

std::vector<Searchable> read(const Batch& batch) {
  const auto& [bars, offsets] = batch;
  std::vector<Searchable> diagrams;
  Pulse pulse;
  for (std::size_t k = 0; k + 1 < offsets.size(); ++k) {
    const std::int64_t first = offsets(k), end = offsets(k + 1);
    if (first < 0 || end < first || end > static_cast<std::int64_t>(bars.shape(0)))
      throw std::invalid_argument("the offsets do not fit the bars");
    diagrams.emplace_back(bars.data() + 2 * first, end - first);
    pulse.tick(end - first);
  }
  return diagrams;
}

// With no `others`, the block of the diagrams with themselves.
template <class Fill>
Out<double> fill_block(const Batch& diagrams, const std::optional<Batch>& others, Fill&& fill) {
  std::size_t height = 0, width = 0;
  auto values = without_gil([&] {
    std::vector<Searchable> rows = read(diagrams),
                            columns = others ? read(*others) : std::vector<Searchable>();
    Block block(rows, others ? columns : rows);
    height = rows.size(), width = block.columns.size();
    fill(block);
    if (block.is_symmetric())
      block.for_entries(
          false, [&](std::size_t i, std::size_t j, double value) { block.values[j * width + i] = value; });
    return std::move(block.values);
  });
  return to_numpy(std::move(values), {height, width});
}

Out<double> wasserstein_block(Batch diagrams, std::optional<Batch> others, double order, double norm) {
  return fill_block(diagrams, others, [&](Block& block) {
    Pulse pulse;
    block.for_entries(false, [&](std::size_t i, std::size_t j, double& value) {
      value = wasserstein(block.rows[i], block.columns[j], order, norm, nullptr);
      pulse.tick(16 * (std::size_t{block.rows[i].rows} + block.columns[j].rows + 1));
    });
  });
}

Out<double> sliced_block(Batch diagrams, std::optional<Batch> others, Table directions, bool sweeps) {
  return fill_block(diagrams, others,
                    [&](Block& block) { sliced(block, directions.data(), directions.shape(0), sweeps); });
}

Out<double> scale_space_block(Batch diagrams, std::optional<Batch> others, double bandwidth) {
  return fill_block(diagrams, others, [&](Block& block) { scale_space(block, bandwidth); });
}

// Each row of `a` in order with its partner, and then the rows of `b` that have none.
std::vector<std::int64_t> list_pairs(const Diagram& a, const Diagram& b, const Partners& finite) {
  Partners partners(a.rows, kNone);
  for (std::size_t i = 0; i < finite.size(); ++i)
    if (finite[i] != kNone) partners[a.finite[i].row] = b.finite[finite[i]].row;
  for (std::size_t kind = 0; kind < a.endless.size(); ++kind)
    for (std::size_t k = 0; k < std::min(a.endless[kind].size(), b.endless[kind].size()); ++k)
      partners[a.endless[kind][k].row] = b.endless[kind][k].row;
  std::vector<std::int64_t> pairs;
  for (Index i = 0; i < a.rows; ++i)
    pairs.push_back(i), pairs.push_back(partners[i] == kNone ? -1 : std::int64_t{partners[i]});
  const Partners owners = inverse(partners, b.rows);
  for (Index j = 0; j < b.rows; ++j)
    if (owners[j] == kNone) pairs.push_back(-1), pairs.push_back(j);
  return pairs;
}

std::pair<double, Out<std::int64_t>> match(Table first, Table second, double order, double norm,
                                           bool matching) {
  std::vector<std::int64_t> pairs;
  const double distance = without_gil([&] {
    Searchable a(first.data(), first.shape(0)), b(second.data(), second.shape(0));
    Partners partners;
    const double found = wasserstein(a, b, order, norm, matching ? &partners : nullptr);
    if (matching) pairs = list_pairs(a, b, partners);
    return found;
  });
  const std::size_t count = pairs.size() / 2;
  return {distance, to_numpy(std::move(pairs), {count, 2})};
}

}  // namespace
}  // namespace mv::distances

NB_MODULE(_distances, module) {
  using namespace nanobind::literals;
  using namespace mv::distances;
  module.def("match", &match, "a"_a, "b"_a, "order"_a, "norm"_a, "matching"_a);
  module.def("wasserstein_block", &wasserstein_block, "diagrams"_a, "others"_a.none(), "order"_a, "norm"_a);
  module.def("sliced_block", &sliced_block, "diagrams"_a, "others"_a.none(), "directions"_a, "sweeps"_a);
  module.def("scale_space_block", &scale_space_block, "diagrams"_a, "others"_a.none(), "bandwidth"_a);
}
