// Loops over whole graphs and tables, which need no reduction.
#include <cmath>

#include "common/bits.hpp"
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

using Strip = nb::ndarray<double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

// Entries on and above the diagonal may hold anything, so they are left alone.
template <bool kSquares>
void weigh_strip(const Strip& strip, std::size_t first, const double* weights) {
  dispatch([&](auto) {
    for (std::size_t row = 0; row < strip.shape(0); ++row) {
      double* keys = strip.data() + row * strip.shape(1);
      const double own = weights[first + row];
      for (std::size_t v = 0; v < first + row; ++v) {
        const double value = (kSquares ? std::sqrt(keys[v]) : keys[v]) + own + weights[v];
        const double born = 2 * (weights[v] > own ? weights[v] : own);
        keys[v] = value > born ? value : born;
      }
    }
  });
}

}  // namespace

void bind_graphs(nb::module_& module) {
  module.attr("SAFE_COORDINATES") = nb::make_tuple(kTinyCoordinate, kHugeCoordinate);
  module.attr("LEAST_SQUARE") = kLeastSquare;
  module.def("ended_by", [](const In<double>& births, const In<std::int64_t, 2>& edges) {
    return to_numpy(without_gil([&] { return ended_by(births, edges); }));
  });
  module.def("weigh_strip", [](const Strip& strip, std::size_t first, const In<double>& weights,
                               bool squares) {
    require(first + strip.shape(0) <= std::min(strip.shape(1), weights.size()),
            "a strip ends at its diagonal");
    without_gil([&] { (squares ? weigh_strip<true> : weigh_strip<false>)(strip, first, weights.data()); });
  });
  module.def("first_copies", [](const In<double, 2>& table) {
    const Index count = checked_index(table.shape(0));
    return to_numpy(without_gil([&] { return first_copies(table.data(), count, table.shape(1)); }));
  });
}

}  // namespace mv
