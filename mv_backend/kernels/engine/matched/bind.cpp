#include <nanobind/stl/tuple.h>

#include "engine/matched/matched.hpp"
#include "engine/module.hpp"
#include "engine/reduce/morse_reduction.hpp"

namespace mv {
namespace {

using Arrays = std::tuple<In<Index>, In<Index>, In<Index>, In<Index>, In<double>>;

Reduce reduce_matched(const std::vector<Arrays>& arrays, In<Index> sources, In<Index> addends,
                      std::int32_t size, In<std::int32_t> labels, In<bool> shared, int max_dim,
                      bool relations, std::size_t width, std::int64_t prime) {
  const GilRelease release;
  const Shape shape = simplicial_shape(max_dim, relations, width);
  const Field field(prime);
  std::vector<MatchedLayer> layers(static_cast<std::size_t>(shape.top()) + 1, MatchedLayer{});
  const auto kept = std::make_shared<std::vector<In<Index>>>();
  require(arrays.size() <= kMostCorners && sources.size() % kSourceWidth == 0, "the layers are ragged");
  for (std::size_t q = 0; q < std::min(arrays.size(), layers.size()); ++q) {
    const auto& [starts, faces, partners, critical, values] = arrays[q];
    const bool fits = q ? starts.size() == labels.size() + 1 && faces.size() == (q + 1) * partners.size()
                        : partners.size() == labels.size();
    require(fits && critical.size() == values.size(), "the layers are ragged");
    layers[q] = {starts.data(), faces.data(),    partners.data(), critical.data(),
                 values.data(), partners.size(), critical.size(), q + 1 == arrays.size()};
    kept->insert(kept->end(), {starts, faces});
  }
  require(
      !addends.size() || (size > 0 && arrays.size() > 1 && addends.size() == std::get<2>(arrays[1]).size()),
      "the layers are ragged");
  kept->push_back(addends);
  MatchedGradient gradient(std::move(layers), kept, read_vertices(labels, shared),
                           {sources.data(), sources.data() + sources.size()}, width, field);
  if (addends.size() && shape.top() > 0) gradient.name_copies(addends.data(), size);
  return std::make_unique<MorseReduction<MatchedGradient>>(std::move(gradient), shape, field);
}

}  // namespace

void bind_matched(nb::module_& module) { module.def("reduce_matched", reduce_matched); }

}  // namespace mv
