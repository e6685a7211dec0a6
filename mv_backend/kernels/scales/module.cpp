// The `_scales` module. Its functions are described in kernels/_scales.pyi.
#include <nanobind/stl/tuple.h>

#include "common/python.hpp"
#include "scales/cycles.hpp"
#include "scales/dimension.hpp"
#include "scales/empty_lunes.hpp"
#include "scales/forest.hpp"
#include "scales/reduction.hpp"

void mv::check_interrupt() { ask_python_whether_to_stop(); }

namespace mv::scales {
namespace {

using Rows = In<std::int32_t, 2>;

Out<std::int32_t> to_rows(const Buffer<Index>& values, std::size_t width) {
  Buffer<std::int32_t> numbers(values.size());
  std::transform(values.begin(), values.end(), numbers.begin(),
                 [](Index x) { return static_cast<std::int32_t>(x); });
  return to_numpy(std::move(numbers), {values.size() / width, width});
}

// Rows of `width` points each. With `may_be_blank`, a row may be all -1.
const Index* points_of(const Tree& tree, const Rows& rows, std::size_t width, bool may_be_blank = false) {
  if (rows.shape(1) != width) throw std::invalid_argument("the rows have the wrong width");
  const Index* points = reinterpret_cast<const Index*>(rows.data());
  for (const Index* row = points; row != points + rows.size(); row += width) {
    const bool is_blank = may_be_blank && row[0] == kNone;
    if (!is_blank && (*std::max_element(row, row + width) >= tree.size || row[0] >= row[1]))
      throw std::invalid_argument("an edge must have two points of the tree, in ascending order");
  }
  return points;
}

Buffer<Edge> edges_of(const Tree& tree, const Rows& rows) {
  const Index* ends = points_of(tree, rows, 2);
  Buffer<Edge> edges(checked_index(rows.shape(0)));
  with_space(tree, [&](const auto& space) {
    for (std::size_t k = 0; k < edges.size(); ++k) edges[k] = space.edge(ends[2 * k], ends[2 * k + 1]);
  });
  return edges;
}

auto empty_lunes(const Tree& tree, std::size_t first, std::size_t end, std::size_t step, double threshold,
                 double work, std::size_t most) {
  if (!step) throw std::invalid_argument("the step must be positive");
  Buffer<Index> ends;
  Budget budget(work, tree.dim);
  without_gil([&] {
    with_space(tree, [&](const auto& space) {
      Meter meter(budget, tree.dim);
      EmptyLunes search(space, tree.square_within(threshold), meter);
      try {
        for (std::size_t u = first; u < std::min<std::size_t>(end, tree.size) && ends.size() / 2 <= most;
             u += step)
          search.list(static_cast<Index>(u), ends);
      } catch (const OverBudget&) {
      }
    });
  });
  return std::tuple(to_rows(ends, 2), budget.spent());
}

auto forest(const Tree& tree, const Rows& edges) {
  const Forest found = without_gil([&] { return grow_forest(tree, edges_of(tree, edges)); });
  return std::tuple(to_rows(found.merges, 2), to_rows(found.merged, 2), to_rows(found.births, 2));
}

auto lengths(const Tree& tree, const Rows& edges) {
  Buffer<double> found;
  for (const Edge& edge : edges_of(tree, edges)) found.push_back(tree.length(edge.value));
  return to_numpy(std::move(found));
}

auto cycle(const Tree& tree, const Rows& merges, const Rows& births, const Rows& deaths, std::size_t birth,
           std::int64_t field) {
  if (birth >= births.shape(0) || deaths.shape(0) != births.shape(0))
    throw std::invalid_argument("there is no such pair");
  const Pairs pairs{points_of(tree, merges, 2), points_of(tree, births, 2), points_of(tree, deaths, 3, true),
                    merges.shape(0), births.shape(0)};
  Buffer<Index> rows;
  without_gil([&] {
    for (const Link& link : find_cycle(tree, pairs, static_cast<Index>(birth), Field(field)))
      rows.append({link.edge.u, link.edge.v, link.value});
  });
  return to_rows(rows, 3);
}

void bind(nb::module_& module) {
  module.def("local_dimension", [](const In<double, 2>& points, std::size_t probes) {
    return local_dimension(points.data(), points.shape(0), points.shape(1), std::max<std::size_t>(probes, 1));
  });

  nb::class_<Tree>(module, "Tree")
      .def(
          "__init__",
          [](Tree* self, const In<double, 2>& points, double magnitude, std::size_t threads) {
            without_gil([&] {
              new (self) Tree(points.data(), points.shape(0), points.shape(1), magnitude, threads);
            });
          },
          nb::arg(), nb::arg(), nb::arg("threads") = 1)
      .def_ro("size", &Tree::size)
      .def("rows",
           [](const Tree& tree) {
             const auto* rows = reinterpret_cast<const std::int32_t*>(tree.rows.data());
             return to_numpy(Buffer<std::int32_t>(rows, rows + tree.size));
           })
      .def("empty_lunes", empty_lunes)
      .def("forest", forest)
      .def("lengths", lengths)
      .def("cycle", cycle);

  nb::class_<Reduction>(module, "Reduction")
      .def(
          "__init__",
          [](Reduction* self, const Tree& tree, const Rows& births, double threshold, std::int64_t field,
             double work, double bytes, bool eager, std::size_t threads) {
            new (self) Reduction(tree, edges_of(tree, births), threshold, Field(field), work, bytes,
                                 eager ? Policy::eager() : Policy(), threads);
          },
          nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg("threads") = 1,
          nb::keep_alive<1, 2>())
      .def("advance",
           [](Reduction& reduction, std::size_t stop) { without_gil([&] { reduction.advance(stop); }); })
      .def_prop_ro("is_stalled", &Reduction::is_stalled)
      .def_prop_ro("work", &Reduction::work)
      .def_prop_ro("compressions", &Reduction::compressions)
      .def("deaths", [](const Reduction& reduction) { return to_rows(reduction.deaths(), 3); });
}

}  // namespace
}  // namespace mv::scales

NB_MODULE(_scales, module) { mv::scales::bind(module); }
