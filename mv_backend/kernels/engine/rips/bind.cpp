#include <numeric>

#include "engine/module.hpp"
#include "engine/reduce/morse_reduction.hpp"
#include "engine/rips/flag.hpp"
#include "engine/rips/neighbours.hpp"

namespace mv {
namespace {

// A piece that is the whole complex becomes a cone once one vertex sees all others, and can stop there.
bool is_alone(const Vertices& vertices) {
  return !std::count(vertices.shared.begin(), vertices.shared.end(), 1);
}

void stop_at_enclosing_radius(Edges& edges, const double* births, std::size_t count) {
  const auto entering = std::count_if(births, births + count, [](double birth) { return birth < kInfinity; });
  std::vector<std::ptrdiff_t> degree(count, 0);
  std::vector<double> farthest(count, -kInfinity);
  for (const Edge& edge : edges)
    for (const Index v : {edge.u, edge.v}) ++degree[v], farthest[v] = std::max(farthest[v], edge.value);
  double radius = kInfinity;
  for (std::size_t v = 0; v < count; ++v)
    if (degree[v] && degree[v] + 1 == entering) radius = std::min(radius, farthest[v]);
  edges.truncate(std::remove_if(edges.begin(), edges.end(), [&](const Edge& e) { return e.value > radius; }));
}

// The close pairs of points, and some `further` edges between rows.
Reduce reduce_cloud(const In<double, 2>& points, double magnitude, double threshold, const Edges& further,
                    const In<std::int32_t>& labels, const In<bool>& shared, int max_dim, bool relations,
                    std::size_t width, std::int64_t prime, Scan method, std::size_t threads) {
  require(points.shape(0) == labels.size() && threshold >= 0,
          "each point needs one label, and the threshold no sign");
  const Shape shape = simplicial_shape(max_dim, relations, width);
  const Field field(prime);
  Vertices vertices = read_vertices(labels, shared);
  Edges edges;
  std::vector<Index> positions;
  {
    const PointTree tree(points.data(), points.shape(0), points.shape(1), magnitude, threshold);
    if (shape.top() > 0)
      edges = tree.pairs_within(is_alone(vertices) ? tree.enclosing_radius(threshold) : threshold, threads);
    positions = tree.rows();
  }
  if (shape.top() > 0 && !further.empty()) {
    std::vector<Index> in_tree(positions.size());
    for (Index v = 0; v < positions.size(); ++v) in_tree[positions[v]] = v;
    for (const Edge& edge : further) {
      const auto [u, v] = std::minmax(in_tree.at(edge.u), in_tree.at(edge.v));
      edges.push_back({edge.value, u, v});
    }
  }
  FlagGradient gradient(std::move(vertices), std::move(positions), nullptr, std::move(edges), shape, field,
                        method, threads);
  return std::make_unique<MorseReduction<FlagGradient>>(std::move(gradient), shape, field);
}

Reduce reduce_points(In<double, 2> points, double magnitude, double threshold, In<std::int32_t> labels,
                     In<bool> shared, int max_dim, bool relations, std::size_t width, std::int64_t prime,
                     Scan method, std::size_t threads) {
  const GilRelease release;
  return reduce_cloud(points, magnitude, threshold, {}, labels, shared, max_dim, relations, width, prime,
                      method, threads);
}

Reduce reduce_points_and_edges(In<double, 2> points, double magnitude, double threshold,
                               In<std::int32_t, 2> ends, In<double> values, In<std::int32_t> labels,
                               In<bool> shared, int max_dim, bool relations, std::size_t width,
                               std::int64_t prime, std::size_t threads) {
  const GilRelease release;
  require(ends.shape(0) == values.size() && ends.shape(1) == 2, "each edge needs two ends and a value");
  Edges further(values.size());
  for (std::size_t e = 0; e < further.size(); ++e)
    further[e] = {values(e), static_cast<Index>(ends(e, 0)), static_cast<Index>(ends(e, 1))};
  return reduce_cloud(points, magnitude, threshold, further, labels, shared, max_dim, relations, width, prime,
                      Scan::Cheapest, threads);
}

Reduce reduce_graph(In<double> births, In<std::int32_t, 2> ends, In<double> values, In<std::int32_t> labels,
                    In<bool> shared, int max_dim, bool relations, std::size_t width, std::int64_t prime,
                    Scan method, std::size_t threads) {
  const GilRelease release;
  require(births.size() == labels.size() && ends.shape(0) == values.size() && ends.shape(1) == 2,
          "the graph is ragged");
  const Shape shape = simplicial_shape(max_dim, relations, width);
  const Field field(prime);
  Vertices vertices = read_vertices(labels, shared);
  const auto position = [&](std::int32_t label) {
    const auto guess = static_cast<std::size_t>(label);  // Right where the piece has every vertex.
    return guess < labels.size() && labels(guess) == label ? static_cast<Index>(guess)
                                                           : vertices.position(label);
  };
  Edges edges(values.size());
  Pulse pulse;
  for (std::size_t e = 0; e < edges.size(); ++e) {
    const Edge edge = edges[e] = {values(e), position(ends(e, 0)), position(ends(e, 1))};
    require(edge.u < edge.v && births(edge.u) <= edge.value && births(edge.v) <= edge.value &&
                edge.value < kInfinity,
            "an edge must join two vertices, in order, once both are born");
    pulse.tick();
  }
  if (is_alone(vertices)) stop_at_enclosing_radius(edges, births.data(), births.size());
  std::vector<Index> positions(checked_index(labels.size()));
  std::iota(positions.begin(), positions.end(), 0);
  FlagGradient gradient(std::move(vertices), std::move(positions), births.data(), std::move(edges), shape,
                        field, method, threads);
  return std::make_unique<MorseReduction<FlagGradient>>(std::move(gradient), shape, field);
}

auto close_pairs(In<double, 2> points, double magnitude, double threshold) {
  Buffer<std::int32_t> ends;
  Buffer<double> lengths;
  without_gil([&] {
    const PointTree tree(points.data(), points.shape(0), points.shape(1), magnitude, threshold);
    for (const Edge& edge : tree.pairs_within(threshold)) {
      const auto [u, v] = std::minmax(tree.rows()[edge.u], tree.rows()[edge.v]);
      ends.append({static_cast<std::int32_t>(u), static_cast<std::int32_t>(v)});
      lengths.push_back(edge.value);
    }
  });
  const std::size_t count = lengths.size();
  return std::pair(to_numpy(std::move(ends), {count, 2}), to_numpy(std::move(lengths)));
}

}  // namespace

void bind_rips(nb::module_& module) {
  nb::enum_<Scan>(module, "Scan")
      .value("CHEAPEST", Scan::Cheapest)
      .value("STARS", Scan::Stars)
      .value("BITSETS", Scan::Bitsets)
      .value("HUBS", Scan::Hubs);
  module.def("reduce_points", reduce_points);
  module.def("reduce_points_and_edges", reduce_points_and_edges);
  module.def("reduce_graph", reduce_graph);
  module.def("close_pairs", close_pairs);
}

}  // namespace mv
