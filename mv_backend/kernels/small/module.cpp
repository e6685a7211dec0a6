// mv_backend.kernels._small: H0 and H1 of signals, images and small clouds, many at a time.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "engine/explicit/tree_bytes.hpp"
#include "small/batch.hpp"
#include "small/cliques.hpp"
#include "small/large.hpp"
#include "small/listing.hpp"
#include "small/simplices.hpp"
#include "small/splitting.hpp"
#include "small/stars.hpp"
#include "small/tables.hpp"

namespace mv {

void check_interrupt() { ask_python_whether_to_stop(); }

namespace small {
namespace {

nb::tuple to_python(FlatBars flat, bool with_places) {
  const std::size_t count = flat.bars.size() / 2;
  const nb::object places = with_places ? nb::cast(to_numpy(std::move(flat.places), {count, 2})) : nb::none();
  return nb::make_tuple(to_numpy(std::move(flat.bars), {count, 2}), places, to_numpy(std::move(flat.offsets)),
                        flat.declined);
}

template <template <class> class Method, class... Options>
nb::tuple run(const Views& views, const Wanted& wanted, bool with_places, const Options&... options) {
  FlatBars flat = without_gil([&] {
    return with_places ? pair_all<Placed>(views.samples, wanted, Method<Placed>(options...))
                       : pair_all<Plain>(views.samples, wanted, Method<Plain>(options...));
  });
  return to_python(std::move(flat), with_places);
}

nb::tuple pair_arrays(nb::handle samples, bool top_cells, bool negated, std::size_t degrees, double least,
                      int components, int loops, bool with_places, std::size_t most) {
  const Wanted wanted{degrees, least, static_cast<Order>(components), static_cast<Order>(loops), most};
  return run<Arrays>(Views(samples, negated, false), wanted, with_places, top_cells);
}

nb::tuple pair_clouds(nb::handle samples, int table, double threshold, std::int64_t field,
                      std::size_t degrees, double least, int components, int loops, bool with_places,
                      std::size_t most) {
  const Wanted wanted{degrees, least, static_cast<Order>(components), static_cast<Order>(loops), most};
  return run<Clouds>(Views(samples, false, false), wanted, with_places, static_cast<Table>(table), threshold,
                     Field(field));
}

nb::tuple pair_lower_stars(nb::list cells, nb::list values, bool negated, std::int64_t field,
                           std::size_t degrees, double least, unsigned extended, bool ascending,
                           std::size_t most) {
  if (cells.size() != values.size() || !degrees)
    throw std::invalid_argument("each sample needs cells and values");
  const Views tables(cells, false, false), heights(values, negated, false);
  const Wanted wanted{degrees, least, Order::kBirth, Order::kBirth, most};
  FlatBars flat = without_gil(
      [&] { return pair_stars(tables.samples, heights.samples, wanted, Field(field), extended, ascending); });
  return to_python(std::move(flat), true);
}

nb::tuple tidy(In<double, 2> bars, In<std::int64_t> offsets, double least, int order) {
  const std::int64_t *first = offsets.data(), *end = first + offsets.size();
  if (bars.shape(1) != 2 || first == end || *first < 0 || !std::is_sorted(first, end) ||
      end[-1] > static_cast<std::int64_t>(bars.shape(0)))
    throw std::invalid_argument("the offsets must rise, within the bars");
  FlatBars flat = without_gil([&] {
    return long_and_sorted(bars.data(), first, offsets.size() - 1, least, static_cast<Order>(order));
  });
  return to_python(std::move(flat), false);
}

// What `question` says of the distances of one sample, or None if that is declined.
template <class Question>
nb::object ask(nb::handle sample, int table, Question question) {
  const Views views(in_list(sample), false, false);
  try {
    return nb::cast(without_gil([&] {
      Distances distances;
      distances.load(views.samples[0], static_cast<Table>(table));
      return question(distances);
    }));
  } catch (const Declined&) {
    return nb::none();
  }
}

nb::object flag_dimension(nb::handle sample, int table, double threshold, std::size_t limit) {
  return ask(sample, table,
             [=](Distances& distances) { return Cliques(distances, threshold).dimension(limit); });
}

nb::object count_edges(nb::handle sample, int table, double threshold) {
  return ask(sample, table, [=](Distances& distances) {
    std::size_t count = 0;
    distances.for_edges(threshold < kInfinity ? threshold : distances.enclosing_radius(),
                        [&](Edge) { ++count; });
    return count;
  });
}

// The sorted diagrams that `find` fills, or None if it declines.
template <class Find>
nb::object diagrams_of(std::size_t degrees, double least, Find find) {
  if (!degrees) throw std::invalid_argument("at least one diagram must be asked for");
  std::vector<Diagram<Plain>> found(degrees, {least, {}});
  try {
    const GilRelease release;
    find(found);
    BarSort<Plain::Bar> sorter;
    for (auto& diagram : found) sorter.sort(diagram.bars.data(), diagram.bars.size(), Order::kBirth);
  } catch (const std::invalid_argument&) {
    return nb::none();
  }
  nb::list diagrams;
  for (const auto& diagram : found) {
    FlatBars flat;
    append_bars<Plain>(diagram.bars, flat);
    diagrams.append(to_numpy(std::move(flat.bars), {diagram.bars.size(), 2}));
  }
  return nb::object(diagrams);
}

template <class Method>
nb::object pair_one(nb::handle given, bool negated, std::size_t degrees, double least, Method method) {
  const Views views(in_list(given), negated, false);
  const Sample& sample = views.samples[0];
  if (!sample.loader || !sample.size()) return nb::none();
  return diagrams_of(degrees, least,
                     [&](auto& found) { method(sample, found[0], degrees > 1 ? &found[1] : nullptr); });
}

nb::object pair_array(nb::handle array, bool top_cells, bool negated, std::size_t degrees, double least) {
  return pair_one(array, negated, degrees, least, Arrays<Plain>(top_cells));
}

nb::object pair_cloud(nb::handle sample, int table, double threshold, std::int64_t field, std::size_t degrees,
                      double least) {
  const Table kind = static_cast<Table>(table);
  return pair_one(sample, false, degrees, least, Clouds<Plain>(kind, threshold, Field(field)));
}

nb::object pair_levels(const std::vector<std::pair<In<std::int32_t, 2>, In<double>>>& given,
                       std::int64_t field, std::size_t degrees, double least) {
  std::vector<Level> levels;
  for (const auto& [rows, values] : given) {
    if (rows.shape(0) != values.size() || rows.shape(1) != levels.size() + 1)
      throw std::invalid_argument("level q must have a row of q + 1 vertices for each value");
    levels.push_back({rows.data(), values.data(), values.size()});
  }
  return diagrams_of(degrees, least, [&](auto& found) { Simplices(levels, Field(field)).pair(found); });
}

nb::object pair_tree(In<std::int8_t> trie, std::int64_t field, std::size_t degrees, double least) {
  return diagrams_of(degrees, least, [&](auto& found) {
    const TreeReader tree(trie.data(), trie.size());
    std::vector<Level> levels;
    for (std::size_t q = 0; q < tree.rows.size(); ++q)
      levels.push_back({tree.rows[q].data(), tree.values[q].data(), tree.values[q].size()});
    Simplices(std::move(levels), Field(field)).pair(found);
  });
}

nb::object plain_table(nb::handle given, nb::handle ndarray, bool is_matrix) {
  try {
    Copied table = copy_table(given, ndarray, is_matrix);
    return nb::cast(to_numpy(std::move(table.entries), {table.rows, table.columns}));
  } catch (const Declined&) {
    return nb::none();
  }
}

// Keeps the array's memory for as long as the stages need it.
template <class Stages>
struct HeldArray {
  template <class... Options>
  HeldArray(nb::handle array, bool negated, std::size_t piece, std::size_t workers, Options... options)
      : views(in_list(array), negated, true),
        stages(checked(views.samples[0], piece), piece, workers, options...) {}

  static const Sample& checked(const Sample& sample, std::size_t piece) {
    if (!sample.loader || !sample.size() || (sample.rows + 2) * (sample.columns + 2) >= std::size_t{1} << 31)
      throw std::invalid_argument("this kernel takes a real array of one or two axes and under 2^31 entries");
    if (!piece) throw std::invalid_argument("a piece must have an entry");
    return sample;
  }

  // Each bar is a row of float64. If it has places, they are two int32 in a third column.
  nb::list pair() {
    using Bar = typename Stages::Bar;
    if (std::exchange(is_paired, true)) throw std::invalid_argument("the array has been paired already");
    without_gil([&] { stages.pair(); });
    nb::list diagrams;
    for (std::size_t q = 0; q < stages.dimensions(); ++q) {
      auto owned = std::make_unique<Buffer<Bar>>(stages.release(q));
      const std::size_t count = owned->size();
      owned->reserve(1);
      nb::capsule owner(owned.get(), [](void* bars) noexcept { delete static_cast<Buffer<Bar>*>(bars); });
      diagrams.append(Out<double>(owned.release()->data(), {count, sizeof(Bar) / sizeof(double)}, owner));
    }
    return diagrams;
  }

  Views views;
  Stages stages;
  bool is_paired = false;
};

template <class Stages, class... Options>
void bind_large(nb::module_& module, const char* name) {
  using Held = HeldArray<Stages>;
  nb::class_<Held>(module, name)
      .def(nb::init<nb::handle, bool, std::size_t, std::size_t, Options...>())
      .def("pair", &Held::pair);
}

}  // namespace
}  // namespace small
}  // namespace mv

NB_MODULE(_small, module) {
  using namespace mv::small;
  module.attr("MOST_POINTS") = Distances::kMostPoints;
  module.def("pair_arrays", &pair_arrays);
  module.def("pair_clouds", &pair_clouds);
  module.def("pair_stars", &pair_lower_stars);
  module.def("pair_array", &pair_array);
  module.def("pair_cloud", &pair_cloud);
  module.def("pair_levels", &pair_levels);
  module.def("pair_tree", &pair_tree);
  module.def("plain_table", &plain_table);
  module.def("long_and_sorted", &tidy);
  module.def("split_bars", &split_bars);
  module.def("group_diagrams", &group_diagrams);
  module.def("flag_dimension", &flag_dimension);
  module.def("count_edges", &count_edges);
  module.def("list_bars", &list_bars);
  bind_large<LargeSignal<Plain>>(module, "LargeSignal");
  bind_large<LargeSignal<Placed>>(module, "LargeSignalWithPlaces");
  bind_large<LargeImage, bool, bool>(module, "LargeImage");
}
