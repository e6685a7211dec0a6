#include "delaunay/batch.hpp"

#include <numeric>

#include "delaunay/filtration/filtration.hpp"
#include "engine/matched/matched.hpp"
#include "engine/reduce/morse_reduction.hpp"

namespace mv {
namespace {

constexpr std::size_t kFewestAxes = 2, kMostAxes = 3;

// A sample in the form that `as_sites` gives it, where that needs no rescaling.
struct Sites {
  Sites(const small::Sample& sample, const BallsWanted& wanted) : size(sample.rows) {
    const std::size_t columns = sample.columns - wanted.weighted;
    if (!sample.loader || sample.axes != 2 || !size || size > wanted.most || !columns || columns > kMostAxes)
      throw small::Declined();
    small::Sample by_column = sample;
    std::swap(by_column.row_step, by_column.column_step);
    Buffer<double> varying;
    double longest = 0;
    for (std::size_t k = 0; k < sample.columns; ++k) {
      double* column = (k < columns ? varying : weights).extend(size);
      by_column.load(k, 0, size, column);
      const auto [low, high] = std::minmax_element(column, column + size);
      if (std::isinf(*low) || std::isinf(*high)) throw small::Declined();
      longest = std::max(longest, k < columns ? *high / 2 - *low / 2 : std::sqrt(std::max(*high, -*low)));
      if (k < columns && *low == *high) varying.truncate(column);
    }
    int exponent = 0;
    std::frexp(longest, &exponent);
    if (std::abs(exponent) > wanted.safe_exponent) throw small::Declined();
    axes = std::max(varying.size() / size, kFewestAxes);
    coordinates.assign(size * axes, 0);
    for (std::size_t k = 0; k < varying.size() / size; ++k)
      for (std::size_t i = 0; i < size; ++i) coordinates[i * axes + k] = varying[k * size + i];
  }

  std::size_t size, axes;
  Buffer<double> coordinates, weights;
};

void append_bars(const Sites& sites, const BallsWanted& wanted, const Field& field, BallsFound& out) {
  const Shape shape{wanted.max_dim, true, static_cast<std::size_t>(wanted.max_dim) + 2};
  const Table table{sites.coordinates.data(), wanted.weighted ? sites.weights.data() : nullptr, nullptr,
                    sites.size};
  double vectors[kMostAxes * kMostAxes] = {}, normals[kMostAxes * kMostAxes] = {};  // Every axis is open.
  for (std::size_t k = 0; k < sites.axes; ++k) normals[k * sites.axes + k] = 1;
  const Filtration found = filtration_of({table,
                                          static_cast<int>(sites.axes),
                                          {vectors, normals, 1},
                                          table.coordinates,
                                          sites.size,
                                          sites.size,
                                          nullptr,
                                          0,
                                          wanted.bound,
                                          shape.top(),
                                          true});
  std::vector<MatchedLayer> layers(static_cast<std::size_t>(shape.top()) + 1, MatchedLayer{});
  for (std::size_t q = 0; q < std::min(found.layers.size(), layers.size()); ++q) {
    const auto& [starts, faces, partners, critical, values] = found.layers[q];
    layers[q] = {starts.data(), faces.data(),    partners.data(), critical.data(),
                 values.data(), partners.size(), critical.size(), q + 1 == found.layers.size()};
  }
  // No cell is named here, so any labels will do.
  Buffer<std::int32_t> labels(found.rows.size());
  std::iota(labels.begin(), labels.end(), 0);
  Vertices vertices(labels.data(), Buffer<bool>(labels.size(), false).data(), labels.size());
  const MorseReduction<MatchedGradient> reduction(
      {std::move(layers), nullptr, std::move(vertices), {nullptr, nullptr}, shape.width, field}, shape,
      field);
  for (int q = 0; q <= wanted.max_dim; ++q)
    out.offsets.push_back(static_cast<std::int64_t>(out.bars.size() / 2 + reduction.offsets[q + 1]));
  out.bars.append(reduction.bars);
}

}  // namespace

BallsFound pair_balls(const std::vector<small::Sample>& samples, const BallsWanted& wanted,
                      const Field& field) {
  BallsFound found;
  found.offsets.push_back(0);
  Pulse pulse;
  for (std::size_t k = 0; k < samples.size(); ++k) {
    try {
      append_bars(Sites(samples[k], wanted), wanted, field, found);
    } catch (const small::Declined&) {
      found.declined.push_back(k);
      found.offsets.pad(static_cast<std::size_t>(wanted.max_dim) + 1, found.offsets.back());
    }
    pulse.tick(64 * (samples[k].rows + 1));
  }
  return found;
}

}  // namespace mv
