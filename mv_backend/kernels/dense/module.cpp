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
  nb::class_<Survey>(module, "Survey")
      .def(
          "__init__",
          [](Survey* self, const Loops& loops, std::pair<double, Index> bound, double doubt) {
            without_gil([&] { new (self) Survey(loops, {bound.first, bound.second}, doubt); });
          },
          nb::keep_alive<1, 2>())
      .def("take", [](Survey& self, std::size_t first, Keys keys) {
        return to_numpy(without_gil([&] { return self.take(read_strip(first, keys, self.vertices())); }));
      });
  nb::class_<Harvest>(module, "Harvest")
      .def(
          "__init__",
          [](Harvest* self, const Loops& loops, In<Word> active,
             const std::vector<std::pair<double, Index>>& ends, double doubt, std::size_t expected) {
            require(active.size() == loops.graph().words(), "each vertex needs one bit");
            require(!ends.empty() && ends.size() <= Harvest::kMostWindows, "a harvest has 1 to 32 windows");
            std::vector<Bound> bounds;
            for (const auto& [key, row] : ends) bounds.push_back({key, row});
            new (self) Harvest(loops.graph(), active.data(), std::move(bounds), doubt, expected);
          },
          nb::keep_alive<1, 2>())
      .def("take", [](Harvest& self, std::size_t first, Keys keys) {
        without_gil([&] { self.take(read_strip(first, keys, self.vertices())); });
      });
  nb::class_<Window>(module, "Window")
      .def("__init__", [](Window* self, const std::vector<Harvest*>& harvests,
                          std::size_t number) { without_gil([&] { new (self) Window(harvests, number); }); })
      .def("sort",
           [](Window& self) { without_gil([&] { self.sort_if([](const KeyedEdge&) { return true; }); }); })
      .def("doubtful",
           [](Window& self, double doubt, double last_key) {
             return to_arrays(without_gil([&] { return self.doubtful(doubt, last_key); }));
           })
      .def("correct", [](Window& self, In<double> keys) {
        require(keys.size() == self.count_doubtful(), "each doubtful edge needs one key");
        without_gil([&] { self.correct(keys.data()); });
      });
}

void bind_loops(nb::module_& module) {
  nb::class_<Loops>(module, "Loops")
      .def("__init__",
           [](Loops* self, std::size_t vertices, std::int64_t prime, double bytes) {
             without_gil([&] { new (self) Loops(checked_index(vertices), Field(prime), bytes); });
           })
      .def("marked_share", &Loops::marked_share)
      .def("sift", [](const Loops& self, Window& window,
                      double safe_key) { without_gil([&] { self.sift(window, safe_key); }); })
      .def("advance", [](Loops& self, const Window& window,
                         double last_key) { without_gil([&] { self.advance(window, last_key); }); })
      .def("add_surveyed",
           [](Loops& self, const Survey& survey) {
             require(survey.vertices() == self.graph().size(), "the survey is of another graph");
             without_gil([&] { self.add_surveyed(survey.edges()); });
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
