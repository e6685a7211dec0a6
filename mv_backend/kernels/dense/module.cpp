// The `_dense` module. Its functions are described in kernels/_dense.pyi.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "common/prim.hpp"
#include "common/python.hpp"
#include "dense/distances.hpp"
#include "dense/forest.hpp"
#include "dense/loops.hpp"
#include "dense/sieve.hpp"
#include "dense/survey.hpp"

namespace mv {

void check_interrupt() { ask_python_whether_to_stop(); }

namespace {

using Keys = nb::ndarray<const double, nb::ndim<2>, nb::device::cpu>;
using Table = nb::ndarray<double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

void require(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

Strip read_strip(std::size_t first, const Keys& keys, Index vertices) {
  const std::size_t end = first + keys.shape(0);
  require(end <= vertices && keys.shape(1) == end && (end < 2 || keys.stride(1) == 1),
          "a strip has contiguous rows, with a key for each vertex up to its last");
  return {keys.data(), static_cast<std::ptrdiff_t>(keys.stride(0)), static_cast<Index>(first),
          static_cast<Index>(end)};
}

void check_ends(const In<std::int32_t, 2>& ends, std::size_t vertices) {
  const auto exists = [=](std::int32_t v) { return v >= 0 && static_cast<std::size_t>(v) < vertices; };
  require(ends.shape(1) == 2 && std::all_of(ends.data(), ends.data() + ends.size(), exists),
          "an edge joins two of the vertices");
}

// The ends, the lesser first, and the keys.
auto to_arrays(const KeyedEdges& edges) {
  Buffer<std::int32_t> ends;
  Buffer<double> keys;
  for (const KeyedEdge& edge : edges) {
    ends.append({static_cast<std::int32_t>(edge.v), static_cast<std::int32_t>(edge.u)});
    keys.push_back(edge.value);
  }
  return std::pair(to_numpy(std::move(ends), {edges.size(), 2}), to_numpy(std::move(keys)));
}

template <auto Sums>
Out<double> of_pairs(In<double, 2> points, In<std::int32_t, 2> ends) {
  check_ends(ends, points.shape(0));
  return to_numpy(
      without_gil([&] { return Sums(points.data(), points.shape(1), ends.data(), ends.shape(0)); }));
}

void bind_distances(nb::module_& module) {
  nb::enum_<Sum>(module, "Sum")
      .value("SQUARES", Sum::Squares)
      .value("GAPS", Sum::Gaps)
      .value("WIDEST_GAP", Sum::WidestGap);
  nb::class_<Panels>(module, "Panels")
      .def("__init__",
           [](Panels* self, In<double, 2> points) {
             without_gil([&] { new (self) Panels(points.data(), points.shape(0), points.shape(1)); });
           })
      .def(
          "fill",
          [](const Panels& self, Sum kind, std::size_t first, Table out) {
            const std::size_t end = first + out.shape(0);
            require(first % Panels::kHeight == 0 && end <= self.size() && out.shape(1) == end,
                    "a strip starts at a multiple of 4, and has a key for each vertex up to its last");
            without_gil([&] { self.fill(kind, first, end, out.data()); });
          },
          nb::arg(), nb::arg(), nb::arg().noconvert());
  module.def("squared_distances", of_pairs<squared_distances>);
  module.def("inner_products", of_pairs<inner_products>);
}

void bind_windows(nb::module_& module) {
  const auto take = [](auto& self, std::size_t first, const Keys& keys) {
    without_gil([&] { self.take(read_strip(first, keys, self.graph().size())); });
  };
  nb::class_<Survey>(module, "Survey")
      .def(
          "__init__",
          [](Survey* self, Loops& loops, std::pair<double, Index> bound, double doubt) {
            require(!loops.background().is_twisted(), "a survey cannot see twisted triangles");
            new (self) Survey(loops, {bound.first, bound.second}, doubt);
          },
          nb::keep_alive<1, 2>())
      .def("take", [=](Survey& self, std::size_t first, Keys keys) { take(self, first, keys); })
      .def("has_active", [](const Survey& self) { return self.active().any(); });
  nb::class_<Harvest>(module, "Harvest")
      .def(
          "__init__",
          [](Harvest* self, const Loops& loops, const Survey* survey,
             const std::vector<std::pair<double, Index>>& ends, double doubt) {
            require(!survey || &survey->graph() == &loops.graph, "the survey is of another graph");
            require(!ends.empty() && ends.size() <= Harvest::kMostWindows, "a harvest has 1 to 32 windows");
            std::vector<Bound> bounds;
            for (const auto& [key, row] : ends) bounds.push_back({key, row});
            new (self) Harvest(loops.graph, survey ? &survey->active() : nullptr, std::move(bounds), doubt);
          },
          nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::keep_alive<1, 2>())
      .def("take", [=](Harvest& self, std::size_t first, Keys keys) { take(self, first, keys); });
  nb::class_<Window>(module, "Window")
      .def("__init__",
           [](Window* self, Loops& loops, Harvest& harvest, std::size_t number, double safe_key) {
             require(&harvest.graph() == &loops.graph && number < harvest.windows(),
                     "there is no such window");
             without_gil([&] { new (self) Window(Sieve(loops, harvest.window(number)).sift(safe_key)); });
           })
      .def("__len__", [](const Window& self) { return self.sorted().size(); })
      .def("doubtful",
           [](Window& self, double doubt, double last_key) {
             return to_arrays(without_gil([&] { return self.doubtful(doubt, last_key); }));
           })
      .def("correct", [](Window& self, In<double> keys) {
        require(keys.size() == self.count_doubtful(), "each doubtful edge needs one key");
        without_gil([&] { self.correct(keys.data()); });
      });
}

double marked_share(const Loops& loops) {
  double count = 0;
  for (const Word ends : loops.annotations().ends()) count += count_bits(ends);
  return count / std::max<double>(loops.graph.size(), 1);
}

void divide(Loops& loops, const In<std::int32_t>& clusters, Index count) {
  Buffer<Index> numbers;
  for (std::size_t v = 0; v < clusters.size(); ++v) numbers.push_back(static_cast<Index>(clusters(v)));
  require(!loops.background().exists() && count <= Background::kMostClusters &&
              numbers.size() == loops.graph.size() &&
              std::all_of(numbers.begin(), numbers.end(), [=](Index a) { return a < count; }),
          "each vertex is put, once, in one of at most 256 clusters");
  loops.background().divide(std::move(numbers), count);
}

bool fit_background(Loops& loops, const In<double, 2>& apart) {
  const Index count = loops.background().count();
  require(count && apart.shape(0) == count && apart.shape(1) == count, "each two clusters need a key");
  return without_gil([&] { return loops.fit_background(apart.data()); });
}

template <class Taker>
void feed(Loops& loops, Taker& taker, const Panels& panels, Sum kind, std::size_t height) {
  require(&taker.graph() == &loops.graph && panels.size() == loops.graph.size(),
          "the points are of another graph");
  require(height && height % Panels::kHeight == 0, "a strip has a multiple of 4 rows");
  without_gil(
      [&] { panels.for_strips(kind, height, loops.crew, [&](const Strip& strip) { taker.take(strip); }); });
}

void bind_loops(nb::module_& module) {
  module.attr("MOST_CLUSTERS") = Background::kMostClusters;
  nb::class_<Loops>(module, "Loops")
      .def("__init__",
           [](Loops* self, std::size_t vertices, std::int64_t prime, double bytes, std::size_t threads) {
             without_gil([&] { new (self) Loops(checked_index(vertices), Field(prime), bytes, threads); });
           })
      .def("dismiss_threads", [](Loops& self) { without_gil([&] { self.crew.dismiss(); }); })
      .def_prop_ro("living", &Loops::living)
      .def_prop_ro("marks", [](const Loops& self) { return self.annotations().count(); })
      .def_prop_ro("marked_share", marked_share)
      .def_prop_ro("is_twisted", [](Loops& self) { return self.background().is_twisted(); })
      .def("feed", feed<Survey>)
      .def("feed", feed<Harvest>)
      .def("divide", divide)
      .def("fit_background", fit_background)
      .def("advance", [](Loops& self, const Window& window,
                         double last_key) { without_gil([&] { self.advance(window, last_key); }); })
      .def("add_surveyed",
           [](Loops& self, const Survey& survey) {
             require(&survey.graph() == &self.graph && survey.is_complete(),
                     "the survey is not of all this graph");
             without_gil([&] { self.graph.insert_mirrored(survey.edges(), self.crew); });
           })
      .def("is_settled", [](Loops& self) { return without_gil([&] { return self.is_settled(); }); })
      .def("forest", [](const Loops& self) { return to_arrays(self.forest); })
      .def("births", [](const Loops& self) { return to_arrays(self.births); })
      .def("deaths", [](const Loops& self) { return to_arrays(self.deaths); })
      .def("relations", [](const Loops& self) {
        Buffer<Index> rows;
        for (const auto& [died, older] : self.relations) rows.append({died, older.index, older.coeff});
        return to_numpy(std::move(rows), {self.relations.size(), 3});
      });
}

auto forest_of_strips(const std::vector<Keys>& strips, double last_key, double doubt) {
  Buffer<const double*> rows;
  for (const Keys& keys : strips) {
    const Strip strip = read_strip(rows.size(), keys, kNone);
    for (Index u = strip.first; u < strip.end; ++u) rows.push_back(strip.row(u));
  }
  KeyedEdges forest;
  const auto key = [&](Index u, Index v) { return rows[u][v]; };
  const bool is_sure =
      without_gil([&] { return find_forest(checked_index(rows.size()), last_key, doubt, key, forest); });
  return is_sure ? std::optional(to_arrays(forest)) : std::nullopt;
}

void bind_forest(nb::module_& module) {
  module.def("forest_of_strips", forest_of_strips);
  nb::class_<ForestFilter>(module, "ForestFilter")
      .def(nb::init<Index, double, double>())
      .def("__len__", [](const ForestFilter& self) { return self.edges.size(); })
      .def("take",
           [](ForestFilter& self, std::size_t first, Keys keys) {
             without_gil([&] { self.take(read_strip(first, keys, self.vertices())); });
           })
      .def("pruned",
           [](ForestFilter& self, double doubt) {
             without_gil([&] { self.prune(doubt); });
             return to_arrays(self.edges);
           })
      .def("replace", [](ForestFilter& self, In<std::int32_t, 2> ends, In<double> keys) {
        check_ends(ends, self.vertices());
        require(keys.size() == ends.shape(0), "each edge needs one key");
        self.edges.clear();
        for (std::size_t e = 0; e < keys.size(); ++e)
          self.edges.push_back({keys(e), static_cast<Index>(ends(e, 1)), static_cast<Index>(ends(e, 0))});
      });
}

}  // namespace
}  // namespace mv

NB_MODULE(_dense, module) {
  mv::bind_distances(module);
  mv::bind_windows(module);
  mv::bind_loops(module);
  mv::bind_forest(module);
}
