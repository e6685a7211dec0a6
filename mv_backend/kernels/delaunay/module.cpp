// The `_delaunay` module. Its functions are described in kernels/_delaunay.pyi.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "common/python.hpp"
#include "delaunay/batch.hpp"
#include "delaunay/filtration/filtration.hpp"
#include "delaunay/probes.hpp"
#include "delaunay/survey.hpp"
#include "small/views.hpp"

void mv::check_interrupt() { ask_python_whether_to_stop(); }

namespace mv {
namespace {

// The error bounds assume that no two coordinates differ by more, nor two weights by more than its square.
constexpr double kLongest = 0x1p32;

void require(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

using PeriodArrays = std::tuple<In<double, 2>, In<double, 2>, int>;

PeriodTable read_period(const PeriodArrays& period, std::size_t axes) {
  const auto& [vectors, normals, reach] = period;
  require(vectors.size() == axes * axes && normals.size() == axes * axes && reach > 0 && reach <= kMostReach,
          "the cell does not fit the points");
  for (std::size_t i = 0; i < vectors.size(); ++i)
    require(std::abs(vectors.data()[i]) <= kLongest, "the cell is out of range");
  return {vectors.data(), normals.data(), reach};
}

Table read_table(const In<double, 2>& points, const std::optional<In<double>>& weights) {
  const std::size_t size = points.shape(0), axes = points.shape(1);
  require(size > 0 && (axes == 2 || axes == 3), "points need two or three coordinates");
  require(!weights || weights->size() == size, "each point needs one weight");
  const Table table{points.data(), weights ? weights->data() : nullptr, nullptr, size};
  bool in_range = true;
  for (std::size_t k = 0; k < axes; ++k)
    for (std::size_t i = 0; i < size; ++i)
      in_range &= std::abs(table.coordinates[i * axes + k] - table.coordinates[k]) <= kLongest;
  for (Index i = 0; weights && i < size; ++i) in_range &= std::abs(table.weight(i)) <= kLongest * kLongest;
  require(in_range, "a coordinate or weight is out of range; was the input changed while in use?");
  return table;
}

Out<std::int32_t> as_pairs(Spokes spokes) {
  const std::size_t count = spokes.size() / 2;
  return to_numpy(std::move(spokes), {count, 2});
}

nb::tuple filtration(In<double, 2> points, std::optional<In<double>> weights, const PeriodArrays& period,
                     In<double, 2> homes, In<std::int32_t> labels, std::size_t size, std::size_t members,
                     std::optional<In<bool>> anchors, int scale, double bound, int top, bool matched) {
  Filtration found = without_gil([&] {
    Table table = read_table(points, weights);
    require(labels.size() == table.size && homes.size() == points.size() && members <= table.size &&
                (!anchors || anchors->size() == members),
            "the piece is ragged");
    table.labels = labels.data();
    const std::size_t axes = points.shape(1);
    return filtration_of({table, static_cast<int>(axes), read_period(period, axes), homes.data(), size,
                          members, anchors ? anchors->data() : nullptr, scale, bound, top, matched});
  });
  nb::list layers;
  for (Layer& layer : found.layers)
    layers.append(nb::make_tuple(to_numpy(std::move(layer.starts)), to_numpy(std::move(layer.faces)),
                                 to_numpy(std::move(layer.partners)), to_numpy(std::move(layer.critical)),
                                 to_numpy(std::move(layer.values))));
  return nb::make_tuple(to_numpy(std::move(found.rows)), layers, to_numpy(std::move(found.sources)),
                        to_numpy(std::move(found.addends)));
}

nb::tuple pair_samples(nb::handle samples, bool weighted, double bound, int max_dim, std::int64_t prime,
                       std::size_t most, int safe_exponent) {
  require(max_dim >= 0, "max_dim has no sign");
  const small::Views views(samples, false, false);
  BallsFound found = without_gil([&] {
    return pair_balls(views.samples, {weighted, bound, max_dim, most, safe_exponent}, Field(prime));
  });
  const std::size_t count = found.bars.size() / 2;
  return nb::make_tuple(to_numpy(std::move(found.bars), {count, 2}), to_numpy(std::move(found.offsets)),
                        found.declined);
}

void bind_survey(nb::module_& module) {
  nb::class_<Surveyor>(module, "Surveyor")
      .def_ro("rank", &Surveyor::rank)
      .def("stars",
           [](const Surveyor& self, In<std::int32_t> members) {
             return as_pairs(without_gil([&] { return self.stars(members.data(), members.size()); }));
           })
      .def("seam",
           [](const Surveyor& self, In<double> low, In<double> high, In<std::int32_t> parts,
              std::size_t most) -> std::optional<Out<std::int32_t>> {
             require(low.size() == high.size() && static_cast<int>(low.size()) == self.axes &&
                         parts.size() == self.rows,
                     "the wall or the parts do not fit the points");
             auto spokes =
                 without_gil([&] { return self.seam(low.data(), high.data(), parts.data(), most); });
             if (!spokes) return {};
             return as_pairs(std::move(*spokes));
           });
  module.def(
      "survey",
      [](In<double, 2> points, std::optional<In<double>> weights, const PeriodArrays& period) {
        const GilRelease release;
        const std::size_t axes = points.shape(1);
        return Surveyor::of(read_table(points, weights), static_cast<int>(axes), read_period(period, axes));
      },
      nb::arg(), nb::arg().none(), nb::arg());
}

void bind_probes(nb::module_& module) {
  nb::enum_<Question>(module, "Question")
      .value("ORIENTATION", Question::Orientation)
      .value("CONFLICT", Question::Conflict)
      .value("NEGATIVE_CORNERS", Question::NegativeCorners)
      .value("VALUE", Question::Value);
  module.def("probe", [](Question question, In<double, 2> sites) {
    const std::size_t count = sites.shape(0), axes = sites.shape(1) - 1;
    require((axes == 2 || axes == 3) && count > 0 && count <= axes + 2,
            "these are not the sites of one simplex");
    return axes == 2 ? probe<2>(question, sites.data(), count) : probe<3>(question, sites.data(), count);
  });
}

}  // namespace
}  // namespace mv

NB_MODULE(_delaunay, module) {
  using nanobind::arg;
  // A daemon thread may still hold a survey at exit, which is no leak to report.
  nanobind::set_leak_warnings(false);
  module.def("filtration", mv::filtration, arg(), arg().none(), arg(), arg(), arg(), arg(), arg(),
             arg().none(), arg(), arg(), arg(), arg());
  module.def("pair_balls", mv::pair_samples);
  mv::bind_survey(module);
  mv::bind_probes(module);
}
