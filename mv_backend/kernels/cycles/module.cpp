// mv_backend.kernels._cycles: checks the arrays, and calls the loops behind tight cycles.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>

#include <stdexcept>
#include <tuple>
#include <vector>

#include "common/python.hpp"
#include "cycles/chains.hpp"
#include "cycles/nearest.hpp"
#include "cycles/rings.hpp"
#include "cycles/rows.hpp"

void mv::check_interrupt() { ask_python_whether_to_stop(); }

namespace mv::cycles {
namespace {

using Int = std::int32_t;
using Lists = std::tuple<In<Int>, In<Int>, In<Int>>;

// Arcs and labels are numbered in 32 bits, at most four for each edge or vertex.
constexpr std::size_t kMostCells = std::size_t{1} << 29;

void expect(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

bool is_below(Int index, std::size_t size) { return index >= 0 && static_cast<std::size_t>(index) < size; }

// Terms that are zero in the field are left out.
Columns read_lists(const Lists& lists, std::size_t size, Field field) {
  const auto& [coeffs, indices, starts] = lists;
  expect(coeffs.size() == indices.size() && starts.size() && !starts(0), "the sparse matrix is broken");
  Columns columns;
  for (std::size_t j = 1; j < starts.size(); ++j) {
    expect(starts(j - 1) <= starts(j) && is_below(starts(j), indices.size() + 1), "indptr is out of order");
    for (Int k = starts(j - 1); k < starts(j); ++k) {
      expect(is_below(indices(k), size), "an index is outside the matrix");
      if (const Coeff coeff = field.from_integer(coeffs(k)))
        columns.terms.push_back({static_cast<Index>(indices(k)), coeff});
    }
    columns.close();
  }
  return columns;
}

std::vector<Coeff> read_chain(In<Int> chain, Field field) {
  std::vector<Coeff> coeffs(chain.size());
  for (std::size_t k = 0; k < coeffs.size(); ++k) coeffs[k] = field.from_integer(chain(k));
  return coeffs;
}

Out<Int> write_chain(const std::vector<Coeff>& chain) {
  return to_numpy(std::vector<Int>(chain.begin(), chain.end()));
}

Graph read_graph(In<Int, 2> ends, In<double> lengths, const Lists& classes, In<Int, 2> weights, Field field) {
  const Fingerprints prints(field);
  const Columns coordinates = read_lists(classes, weights.shape(0), field);
  const std::size_t count = lengths.size();
  expect(ends.shape(0) == count && ends.shape(1) == 2 && coordinates.size() == count && count < kMostCells,
         "each edge needs two ends, a length and coordinates");
  expect(weights.shape(1) == prints.lanes(), "the fingerprints have the wrong width");
  std::vector<Print> of_coordinate(weights.shape(0));
  for (std::size_t k = 0; k < of_coordinate.size(); ++k) of_coordinate[k] = prints.pack(&weights(k, 0));

  Graph graph;
  for (Index edge = 0; edge < count; ++edge) {
    expect(lengths(edge) > 0, "lengths must be positive");
    Print print = 0;
    for (const Term& t : coordinates[edge])
      print = prints.add(print, prints.multiply(of_coordinate[t.index], t.coeff));
    for (const Index side : {0, 1}) {
      expect(is_below(ends(edge, side), kMostCells), "a vertex is out of range");
      const auto tail = static_cast<std::size_t>(ends(edge, side));
      if (tail >= graph.leaving.size()) graph.leaving.resize(tail + 1);
      graph.leaving[tail].push_back(2 * edge + side);
      graph.arcs.push_back({static_cast<Index>(ends(edge, 1 - side)), lengths(edge), print});
      print = prints.negate(print);
    }
  }
  return graph;
}

Out<Int> shorten_arrays(In<Int, 2> ends, In<double> lengths, const Lists& classes, In<Int, 2> weights,
                        In<Int> cycle, Int root, std::int64_t prime) {
  const Field field(prime);
  return write_chain(without_gil([&] {
    const Graph graph = read_graph(ends, lengths, classes, weights, field);
    expect(cycle.size() == lengths.size(), "each edge needs a coefficient");
    expect(is_below(root, graph.leaving.size()), "the root is no vertex");
    return Shortener(graph, field).shorten(read_chain(cycle, field), static_cast<Index>(root));
  }));
}

Network read_network(In<Int, 2> ends, In<double> lengths, In<double> values, const Lists& classes,
                     In<double, 2> bars, In<Int, 2> prints, std::int64_t prime) {
  const Field field(prime);
  const std::size_t count = bars.shape(0);
  expect(values.size() == lengths.size() && bars.shape(1) == 2 && prints.shape(0) == count,
         "each edge needs a value, and each bar two ends and a print");
  Network network{read_graph(ends, lengths, classes, prints, field),
                  {values.data(), values.data() + values.size()},
                  {},
                  {},
                  read_lists(classes, count, field),
                  {},
                  field};
  for (std::size_t k = 0; k < count; ++k) {
    network.births.push_back(bars(k, 0)), network.deaths.push_back(bars(k, 1));
    network.prints.push_back(Fingerprints(field).pack(&prints(k, 0)));
  }
  return network;
}

// A job is a bar and the edge of its birth. Gives rows of an edge and a coefficient, and where each job's
// end.
template <class Find>
nb::tuple find_rings(const Network& network, In<Int, 2> jobs, double at, Find find) {
  std::vector<Int> terms, stops;
  expect(jobs.shape(1) == 2, "a job is a bar and an edge");
  without_gil([&] {
    RingFinder finder(network, at);
    for (std::size_t k = 0; k < jobs.shape(0); ++k) {
      expect(is_below(jobs(k, 0), network.births.size()) && is_below(jobs(k, 1), network.values.size()),
             "a job has no such bar or edge");
      for (const Term& term : find(finder, static_cast<Index>(jobs(k, 0)), static_cast<Index>(jobs(k, 1)), k))
        terms.push_back(static_cast<Int>(term.index)), terms.push_back(static_cast<Int>(term.coeff));
      stops.push_back(static_cast<Int>(checked_index(terms.size() / 2)));
    }
  });
  const std::size_t count = terms.size() / 2;
  return nb::make_tuple(to_numpy(std::move(terms), {count, 2}), to_numpy(std::move(stops)));
}

nb::tuple close_rings(const Network& network, In<Int, 2> jobs) {
  return find_rings(network, jobs, -kInfinity, [](RingFinder& finder, Index bar, Index edge, std::size_t) {
    return finder.close(bar, edge);
  });
}

nb::tuple shorten_rings(const Network& network, In<Int, 2> jobs, const Lists& given, double at) {
  const Columns cycles = read_lists(given, network.values.size(), network.field);
  expect(cycles.size() == jobs.shape(0), "each job needs a cycle");
  return find_rings(network, jobs, at, [&](RingFinder& finder, Index bar, Index edge, std::size_t k) {
    Terms cycle;
    for (const Term& term : cycles[k]) cycle.push_back(term);
    return finder.shorten(bar, edge, std::move(cycle));
  });
}

Out<Int> descend_arrays(const Lists& boundaries, In<Int> cycle, std::int64_t prime) {
  const Field field(prime);
  return write_chain(without_gil([&] {
    std::vector<Coeff> chain = read_chain(cycle, field);
    descend(read_lists(boundaries, chain.size(), field), chain, field);
    return chain;
  }));
}

Out<Int> spread_arrays(std::size_t size, In<Int, 2> ends, In<Int, 2> signs, In<Int> sums, Int seed,
                       std::int64_t prime) {
  const Field field(prime);
  const std::size_t count = sums.size();
  expect(ends.shape(0) == count && signs.shape(0) == count && ends.shape(1) == 2 && signs.shape(1) == 2,
         "each edge needs two ends, two signs and a sum");
  expect(size < kMostCells && count < kMostCells, "the graph is too large");
  return to_numpy(without_gil([&] {
    for (std::size_t k = 0; k < 2 * count; ++k) expect(is_below(ends.data()[k], size), "an end is no node");
    return spread(size, count, ends.data(), signs.data(), sums.data(), field.from_integer(seed), field);
  }));
}

Out<Int> components_arrays(std::size_t size, In<Int, 2> ends) {
  expect(ends.shape(1) == 2 && size < kMostCells, "each edge needs two ends");
  return to_numpy(without_gil([&] {
    for (std::size_t k = 0; k < ends.size(); ++k) expect(is_below(ends.data()[k], size), "an end is no node");
    return components(size, ends.shape(0), ends.data());
  }));
}

Out<Int> flood_arrays(In<Int> starts, In<Int> faces, In<Int, 2> ends, In<double> values, In<Int> nodes,
                      std::optional<double> above, std::int64_t most, std::int64_t layers) {
  expect(starts.size() && ends.shape(1) == 2 && ends.shape(0) == values.size(), "the graph is broken");
  const DualGraph graph{starts.data(),     faces.data(), ends.data(),  values.data(),
                        starts.size() - 1, faces.size(), values.size()};
  // As unsigned numbers, limits of -1 are beyond reach.
  return to_numpy(without_gil([&] {
    return flood(graph, {nodes.data(), nodes.data() + nodes.size()}, above, static_cast<std::size_t>(most),
                 static_cast<std::size_t>(layers));
  }));
}

Out<std::int64_t> find_rows_arrays(In<Int, 2> table, In<Int, 2> rows) {
  expect(table.shape(1) == rows.shape(1) || !table.shape(0), "the rows differ in width");
  expect(table.shape(0) < kMostCells, "the table is too large");
  return to_numpy(without_gil(
      [&] { return find_rows(table.data(), table.shape(0), rows.data(), rows.shape(0), rows.shape(1)); }));
}

Out<Int> block_order_arrays(In<double, 2> points) {
  expect(points.shape(1) && points.shape(0) < std::size_t{1} << 31, "the cloud is too large, or has no axis");
  return to_numpy(without_gil([&] {
    std::vector<Int> order(points.shape(0));
    std::iota(order.begin(), order.end(), 0);
    Pulse pulse;
    order_blocks({points.data(), points.shape(0), points.shape(1), nullptr}, order.data(),
                 order.data() + order.size(), pulse);
    return order;
  }));
}

Out<std::int64_t> nearest_arrays(In<double, 2> points, In<double> box, In<Int> order, In<double, 2> centres,
                                 In<double> radii, In<std::int64_t> members, std::size_t count,
                                 double reach) {
  const Cloud cloud{points.data(), points.shape(0), points.shape(1), box.size() ? box.data() : nullptr};
  const std::vector<std::int64_t> rows(members.data(), members.data() + members.size());
  expect(!rows.empty() && cloud.axes, "there must be a member, and a coordinate");
  expect(!cloud.box || box.size() == cloud.axes, "the box needs a side for each axis");
  expect(order.size() == cloud.size && radii.size() == (cloud.size + kBlock - 1) / kBlock &&
             centres.shape(0) == radii.size() && centres.shape(1) == cloud.axes,
         "the blocks are not those of the cloud");
  for (std::size_t k = 0; k < cloud.size; ++k)
    expect(is_below(order.data()[k], cloud.size), "a block has no such point");
  for (const std::int64_t row : rows)
    expect(row >= 0 && static_cast<std::size_t>(row) < cloud.size, "a member is no point");
  const Blocks blocks{order.data(), centres.data(), radii.data()};
  return to_numpy(without_gil([&] { return nearest(cloud, blocks, rows, count, reach); }));
}

}  // namespace
}  // namespace mv::cycles

NB_MODULE(_cycles, module) {
  module.def("shorten", &mv::cycles::shorten_arrays);
  nanobind::class_<mv::cycles::Network>(module, "Network")
      .def(nanobind::new_(&mv::cycles::read_network))
      .def("close", &mv::cycles::close_rings)
      .def("shorten", &mv::cycles::shorten_rings);
  module.def("lanes", [](std::int64_t prime) { return mv::cycles::Fingerprints(mv::Field(prime)).lanes(); });
  module.def("descend", &mv::cycles::descend_arrays);
  module.def("components", &mv::cycles::components_arrays);
  module.def("flood", &mv::cycles::flood_arrays, nanobind::arg(), nanobind::arg(), nanobind::arg(),
             nanobind::arg(), nanobind::arg(), nanobind::arg().none(), nanobind::arg(), nanobind::arg());
  module.def("find_rows", &mv::cycles::find_rows_arrays);
  module.attr("BLOCK") = mv::cycles::kBlock;
  module.def("block_order", &mv::cycles::block_order_arrays);
  module.def("nearest", &mv::cycles::nearest_arrays);
  module.def("spread", &mv::cycles::spread_arrays);
}
