// mv_backend.kernels._vectors: a row of features for each diagram, bars[offsets[i]:offsets[i + 1]].
#include <nanobind/stl/string.h>

#include <stdexcept>
#include <string>

#include "common/bits.hpp"
#include "common/python.hpp"
#include "common/sort.hpp"
#include "vectors/curves.hpp"
#include "vectors/images.hpp"
#include "vectors/landscapes.hpp"

void mv::check_interrupt() { ask_python_whether_to_stop(); }

namespace mv::vectors {
namespace {

template <class T>
using Table = nb::ndarray<T, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Offsets = In<std::int64_t>;

void require(bool holds, const char* rule) {
  if (!holds) throw std::invalid_argument(rule);
}

const double* weights_of(const In<double, 2>& bars, const In<double>& weights) {
  require(weights.size() == bars.shape(0), "each bar needs a weight");
  return weights.data();
}

// Calls fill(diagram, row, pulse) for each row of `out`, without the GIL.
template <class T, class Fill>
void fill_rows(const Table<T>& out, std::size_t width, const Offsets& offsets, const In<double, 2>& bars,
               const double* weights, Fill fill) {
  require(bars.shape(1) == 2, "a bar has two ends");
  require(out.shape(0) + 1 == offsets.size() && out.shape(1) == width, "the table has the wrong shape");
  const std::int64_t *starts = offsets.data(), *last = starts + out.shape(0);
  require(
      *starts >= 0 && std::is_sorted(starts, last + 1) && *last <= static_cast<std::int64_t>(bars.shape(0)),
      "the offsets must rise, within the bars");
  const GilRelease release;
  dispatch([&](auto) {
    Pulse pulse;
    for (std::size_t i = 0; i < out.shape(0); ++i) {
      const auto size = static_cast<std::size_t>(starts[i + 1] - starts[i]);
      const Diagram diagram{bars.data() + 2 * starts[i], weights ? weights + starts[i] : nullptr, size};
      fill(diagram, out.data() + i * width, pulse);
      pulse.tick(width);
    }
  });
}

void betti_curves(Table<std::int64_t> out, Offsets offsets, In<double, 2> bars, In<double> values) {
  const Grid grid(values.data(), values.size());
  fill_rows(
      out, grid.size(), offsets, bars, nullptr,
      [&](const Diagram& one, std::int64_t* row, Pulse& pulse) { count_present(one, grid, row, pulse); });
}

template <bool Tents>
void sums(Table<double> out, Offsets offsets, In<double, 2> bars, In<double> weights, In<double> values) {
  const Grid grid(values.data(), values.size());
  const auto height = [](double birth, double x, double death) {
    const double rising = x - birth, falling = death - x;
    return Tents ? std::min(rising, falling) : 1.0;
  };
  fill_rows(
      out, grid.size(), offsets, bars, weights_of(bars, weights),
      [&](const Diagram& one, double* row, Pulse& pulse) { sum_present(one, grid, row, pulse, height); });
}

void landscapes(Table<double> out, Offsets offsets, In<double, 2> bars, std::size_t depth, double scale,
                In<double> values) {
  require(depth > 0 && scale > 0, "the depth and the scale must be positive");
  Landscapes tents(Grid(values.data(), values.size()), depth, scale);
  fill_rows(out, depth * values.size(), offsets, bars, nullptr,
            [&](const Diagram& one, double* row, Pulse& pulse) { tents.fill(one, row, pulse); });
}

void images(Table<double> out, Offsets offsets, In<double, 2> points, In<double> weights,
            const std::string& profile, In<double> xs, double x_spread, In<double> ys, double y_spread) {
  const auto with = [&](auto kind) {
    constexpr std::size_t extra = decltype(kind)::kExtraMarks;
    require(xs.size() >= extra && ys.size() >= extra, "an axis needs an edge");
    const Axis x{xs.data(), xs.size() - extra, x_spread}, y{ys.data(), ys.size() - extra, y_spread};
    Images<decltype(kind)> painter(x, y);
    fill_rows(out, x.pixels * y.pixels, offsets, points, weights_of(points, weights),
              [&](const Diagram& one, double* row, Pulse& pulse) { painter.fill(one, row, pulse); });
  };
  if (profile == "normal density") return with(NormalDensity{});
  if (profile == "normal mass") return with(Mass<normal_below>{});
  require(profile == "uniform mass", "there is no such profile");
  with(Mass<uniform_below>{});
}

// Interpolated linearly, as NumPy's are. Those of an empty diagram are 0.
void length_quantiles(Table<double> out, Offsets offsets, In<double, 2> bars, In<double> levels) {
  struct Length {
    double value;
  };
  const double* level = levels.data();
  require(std::all_of(level, level + levels.size(), [](double q) { return 0 <= q && q <= 1; }),
          "a quantile's level is from 0 to 1");
  Buffer<Length> lengths;
  fill_rows(out, levels.size(), offsets, bars, nullptr, [&](const Diagram& one, double* row, Pulse&) {
    if (one.size == 0) return void(std::fill_n(row, levels.size(), 0.0));
    lengths.resize(one.size);
    for (std::size_t i = 0; i < one.size; ++i) lengths[i].value = one.death(i) - one.birth(i);
    sort_by_value(lengths);
    for (std::size_t k = 0; k < levels.size(); ++k) {
      const double place = level[k] * static_cast<double>(one.size - 1);
      const auto before = static_cast<std::size_t>(place);
      const double low = lengths[before].value, high = lengths[std::min(before + 1, one.size - 1)].value;
      row[k] = low + (high - low) * (place - static_cast<double>(before));
    }
  });
}

}  // namespace
}  // namespace mv::vectors

NB_MODULE(_vectors, module) {
  using namespace mv::vectors;
  using namespace nanobind::literals;
  const auto out = "out"_a.noconvert();  // A converted table would be a copy.
  module.def("betti_curves", &betti_curves, out, "offsets"_a, "bars"_a, "grid"_a);
  module.def("step_sums", &sums<false>, out, "offsets"_a, "bars"_a, "weights"_a, "grid"_a);
  module.def("tent_sums", &sums<true>, out, "offsets"_a, "bars"_a, "weights"_a, "grid"_a);
  module.def("landscapes", &landscapes, out, "offsets"_a, "bars"_a, "depth"_a, "scale"_a, "grid"_a);
  module.def("images", &images, out, "offsets"_a, "points"_a, "weights"_a, "profile"_a, "xs"_a, "x_spread"_a,
             "ys"_a, "y_spread"_a);
  module.def("length_quantiles", &length_quantiles, out, "offsets"_a, "bars"_a, "levels"_a);
}
