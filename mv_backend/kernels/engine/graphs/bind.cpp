// Loops over whole graphs and tables, which need no reduction.
#include "common/components.hpp"
#include "common/copies.hpp"
#include "common/lengths.hpp"
#include "engine/module.hpp"

namespace mv {
namespace {

// The root of a component is always the vertex that it was born with.
Buffer<std::int64_t> ended_by(const In<double>& births, const In<std::int64_t, 2>& edges) {
  const auto exists = [&](std::int64_t v) { return v >= 0 && static_cast<std::size_t>(v) < births.size(); };
  require(edges.shape(1) == 2 && std::all_of(edges.data(), edges.data() + edges.size(), exists),
          "an edge joins two of the vertices");
  Components components(births.size());
  Buffer<std::int64_t> ended(edges.shape(0), -1);
  for (std::size_t k = 0; k < ended.size(); ++k) {
    Index elder = components.root(static_cast<Index>(edges(k, 0)));
    Index younger = components.root(static_cast<Index>(edges(k, 1)));
    if (elder == younger) continue;
    if (births(younger) < births(elder)) std::swap(elder, younger);
    components.absorb(elder, younger);
    ended[k] = younger;
  }
  return ended;
}

}  // namespace

void bind_graphs(nb::module_& module) {
  module.attr("SAFE_COORDINATES") = nb::make_tuple(kTinyCoordinate, kHugeCoordinate);
  module.attr("LEAST_SQUARE") = kLeastSquare;
  module.def("ended_by", [](const In<double>& births, const In<std::int64_t, 2>& edges) {
    return to_numpy(without_gil([&] { return ended_by(births, edges); }));
  });
  module.def("first_copies", [](const In<double, 2>& table) {
    const Index count = checked_index(table.shape(0));
    return to_numpy(without_gil([&] { return first_copies(table.data(), count, table.shape(1)); }));
  });
}

}  // namespace mv
